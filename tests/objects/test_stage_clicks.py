"""Every message, sent once or swept while a 220 Hz sine plays, clicks below -60 dB."""

import itertools

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

import parameters
from catalogue import (CONVOLVE, EFFECTS, MODELAY, OBJECTS, RATE, REVERBS, SIGNAL_OBJECTS,
                       between, sine)
from measures import peak
from sliders import DOWNWARDS, MOVING, ROUGH, flags_for, smooth

START, GAP, SLIDER_STEP = 0.5, 0.3, 0.01
LIMIT = -60
EVERY_PARAMETER = pytest.mark.parametrize("entry, name", [
    (entry, name) for entry in SIGNAL_OBJECTS for name in parameters.names(entry)], ids=str)


def clicks(entry, pd, flags, messages, gap=GAP, ring=GAP):
    """Plays the messages, and returns those that click, each with its level.

    That is the peak over 4 kHz, against the output's peak around the message or before the first,
    so a loud setting elsewhere in the run hides nothing.
    """
    events = [(START + gap * index, message) for index, message in enumerate(messages)]
    seconds = events[-1][0] + max(ring, gap)
    output = entry.play(pd, flags, sine(220, seconds), events=events)
    treble = sosfilt(butter(8, 4000, "highpass", output="sos", fs=RATE), output)
    usual = max(peak(between(output, 0, START)), peak(sine(220, 0.2)) - 20)
    span = max(gap, GAP)
    found = {}
    for time in np.arange(START, seconds - span / 2, span):
        around = max(usual, peak(between(output, time - 0.1, time + span)))
        click = peak(between(treble, time, time + span)) - around
        if click >= LIMIT:
            message = messages[min(round((time - START) / gap), len(messages) - 1)]
            found[f"{time:.1f} s: {message[:40]}"] = round(click, 1)
    return found


@pytest.mark.parametrize("entry", SIGNAL_OBJECTS, ids=str)
def test_the_suite_knows_every_message_and_preset(entry, pd):
    names = parameters.names(entry)
    assert set(entry.state(pd, "")) - {"preset"} <= set(names)
    assert set(entry.lists) <= set(names)
    assert set(parameters.presets(entry)) - {"medium"} == {"default", "bare", *entry.presets}


def test_a_message_that_cannot_be_driven_fails():
    with pytest.raises(LookupError, match="add it to `lists`"):
        parameters.discover(MODELAY, "chain")


def test_a_rough_setting_is_caught_beside_a_loud_one(pd):
    messages = ["gain 24", "gain 0", "depth 1.1", "interp none"]
    assert list(clicks(MODELAY, pd, MOVING, messages)) == ["1.4 s: interp none"]


@EVERY_PARAMETER
def test_the_suite_moves_it(entry, name, pd):
    messages = parameters.discover(entry, name).messages()
    result = entry.send(pd, flags_for(entry, name),
                        *(sent for message in messages for sent in (message, "dump")))
    assert result.errors == []
    assert len({dump.strip() for dump in " ".join(result.info).split("preset")[1:]}) > 1


@EVERY_PARAMETER
def test_sent_once(entry, name, pd):
    messages = smooth(entry, name).messages()
    assert clicks(entry, pd, flags_for(entry, name), [*messages, *messages[1::-1]], ring=1) == {}


@EVERY_PARAMETER
def test_swept(entry, name, pd):
    parameter = smooth(entry, name)
    messages = [parameter.messages()[0], *parameter.sweep(40)]
    assert clicks(entry, pd, flags_for(entry, name), messages, SLIDER_STEP) == {}


@pytest.mark.parametrize("gap", [GAP, 0.007], ids=["once", "drummed"])
@pytest.mark.parametrize("entry", SIGNAL_OBJECTS, ids=str)
def test_switches_in_every_order(entry, pd, gap):
    switches = ["clear", *["bypass 1", "bypass 0"] * (entry in EFFECTS), "preset default"]
    switches += ["freeze 1", "freeze 0"] if entry in OBJECTS else []
    flags = f"{entry.ringing_flags} {entry.indirect_flags}"
    assert clicks(entry, pd, flags, every_pair(switches), gap) == {}


@pytest.mark.parametrize("gap", [GAP, 0.007], ids=["once", "drummed"])
def test_switches_in_every_order_over_a_grafted_tail(pd, gap):
    """No preset is among them, since it would take the tail away."""
    switches = every_pair(["clear", "bypass 1", "bypass 0", "freeze 1", "freeze 0"])
    assert clicks(CONVOLVE, CONVOLVE.furnish(pd), CONVOLVE.decay_flags, switches, gap) == {}


def test_a_tail_is_grafted_moved_and_taken_away(pd):
    """Each match takes seconds, and the other tests leave it no time to end."""
    messages = ["tail 120", "tail 80", "tail 0"]
    assert clicks(CONVOLVE, CONVOLVE.furnish(pd), "", messages, gap=10) == {}


def every_pair(items):
    """A cycle in which each item follows every other."""
    return [item for pair in itertools.combinations(items, 2) for item in (*pair, pair[0])]


@pytest.mark.parametrize("gap", [0.2, SLIDER_STEP], ids=["once", "swept"])
@pytest.mark.parametrize("entry", SIGNAL_OBJECTS, ids=str)
def test_from_every_preset_to_every_other(entry, pd, gap):
    messages = [f"preset {name}" for name in parameters.presets(entry)]
    cycle = every_pair([message for message in messages if message not in ROUGH])
    cycle = [f"{m}, {DOWNWARDS[1:]}" if m == "preset shimmer" else m for m in cycle]
    assert clicks(entry, pd, "", cycle, gap) == {}


@pytest.mark.parametrize("glide", ["", "-glide 0"], ids=["default", "shortest"])
@pytest.mark.parametrize("entry", REVERBS, ids=str)
def test_size_from_end_to_end(entry, pd, glide):
    messages = ["size 4", "size 0.1", "size 4", "size 1", "size 0.1", "size 1"]
    assert clicks(entry, pd, f"{glide} {entry.indirect_flags}", messages, 1.2) == {}


@pytest.mark.parametrize("entry, flags", [
    *((entry, flags) for entry in REVERBS
      for flags in ("-decay 30 -depth 0", "-preset bare -feedback 0.7")),
    (MODELAY, "-preset echo -interp allpass"), (MODELAY, "-preset flanger"),
], ids=str)
def test_the_length_thrown_to_and_fro_under_a_long_tail(entry, pd, flags):
    messages = parameters.discover(entry, "size" if entry.limits else "delay").messages()
    assert clicks(entry, pd, f"{flags} {entry.indirect_flags}", [*messages, *messages[1::-1]] * 2,
                  ring=1) == {}


@pytest.mark.parametrize("steps", [10, 50, 200])
@pytest.mark.parametrize("glide", ["", "-glide 0"], ids=["default", "shortest"])
@pytest.mark.parametrize("entry", OBJECTS, ids=str)
def test_a_slider_pulled_from_the_largest_to_the_smallest(entry, pd, glide, steps):
    name = "size" if entry.limits else "delay"
    low, high, _ = parameters.discover(entry, name).stops
    messages = parameters.Parameter(name, (high, low)).sweep(steps)[:steps]
    flags = f"{entry.ringing_flags} {entry.indirect_flags} {glide} -{name} {high}"
    assert clicks(entry, pd, flags, [f"{name} {high}"] * 100 + messages, SLIDER_STEP, 1.2) == {}


@pytest.mark.parametrize("feedback", [0, 0.9])
@pytest.mark.parametrize("glide", ["", "-glide 0", "-glide 20"])
@pytest.mark.parametrize("most", [1000, 5000])
def test_delay_from_end_to_end(pd, most, glide, feedback):
    messages = [f"delay {ms}" for ms in (most, 0, most / 2, most, 1, 30)]
    flags = f"-max {most} {glide} -feedback {feedback}"
    assert clicks(MODELAY, pd, flags, messages, 1.1 * most / 1000) == {}
