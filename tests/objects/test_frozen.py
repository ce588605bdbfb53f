"""A frozen tail keeps its pitch and its level, whatever is sent meanwhile."""

import numpy as np
import pytest

from catalogue import FDN, RATE, REVERBS, between, noise, sine
from measures import click, level

PRESETS = [(entry, preset) for entry in REVERBS for preset in entry.presets]


def note(seconds):
    return np.pad(sine(220, 1.2), (0, round((seconds - 1.2) * RATE)))


def pitch(audio):
    """The median of the power. A frozen note is a cluster of modes, and any may be the loudest."""
    power = np.square(np.abs(np.fft.rfft(audio * np.hanning(audio.shape[1])))).sum(axis=0)
    return np.searchsorted(np.cumsum(power), power.sum() / 2) * RATE / audio.shape[1]


def near(entry, hertz, tolerance=3):
    """A note can be held only in modes, which in a spring lie far apart."""
    trip = entry.limits.round_trip
    return pytest.approx(hertz, abs=max(tolerance, 0.5 / trip if trip else 0))


@pytest.mark.parametrize("entry, preset", PRESETS, ids=str)
def test_a_preset_does_not_transpose_it(entry, pd, preset):
    events = [(1, "freeze 1"), (1.5, f"preset {preset}")]
    output = entry.play(pd, "-depth 0", note(4), events=events)
    assert pitch(between(output, 3)) == near(entry, 220)


@pytest.mark.parametrize("entry", REVERBS, ids=str)
def test_nor_does_a_whole_dump_or_the_thaw_after_it(entry, pd):
    scene = entry.send(pd, "-size 3 -decay 20 -depth 0 -freeze 1", "dump").info
    events = [(1, "freeze 1"), *((1.5, message) for message in scene), (3, "freeze 0")]
    output = entry.play(pd, "-depth 0", note(4), events=events)
    for start in (2, 3):
        assert pitch(between(output, start, start + 1)) == near(entry, 220)


@pytest.mark.parametrize("entry", REVERBS, ids=str)
def test_size_still_stretches_it_after_a_preset(entry, pd):
    plain, after = (
        pitch(between(entry.play(pd, "-depth 0", note(5), events=[
            (1, "freeze 1"), *preset, (1.5, "size 2")]), 4))
        for preset in ([], [(1.3, f"preset {entry.preset(0)}"), (1.3, "bassmono 0")]))
    assert after == plain == near(entry, 110, 5.5)


@pytest.mark.parametrize("hertz", [1, 10])
def test_spin_through_0_does_not_wear_it_away(pd, hertz):
    turns = [(1.5 + 0.05 * index, f"spin {hertz * (index % 2)}") for index in range(1, 301)]
    output = FDN.play(pd, "", noise(1, silence=18), events=[(0.9, "freeze 1"), *turns])
    assert level(between(output, 17)) == pytest.approx(level(between(output, 1, 3)), abs=0.3)


@pytest.mark.parametrize("frozen", [0, 1])
def test_spin_starts_and_stops_without_a_click(pd, frozen):
    events = [(0.5, f"freeze {frozen}"), (0.8, "spin 10"), (1.03, "spin 0"), (1.3, "spin 10"),
              (1.5, "spin 0"), (1.7, "freeze 0")]
    assert click(FDN.play(pd, "", sine(220, 2), events=events), RATE, after=0.4) < -60
