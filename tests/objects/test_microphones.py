"""The messages of fdn~ that a match uses, each against what it promises."""

import numpy as np
import pytest

from catalogue import FDN, RATE, between
from measures import OCTAVE_CENTRES, difference, level, octave_band, t30
from realism import correlation, lumpiness, t20, time_in_air

ROOM = "-in 1 -preset natural -air 0 -bassmono 0 -rolloff 0 -early 0"
OCTAVES = 1000 * 2.0 ** np.arange(-5, 5)


def words(numbers):
    return " ".join(f"{number:g}" for number in np.ravel(numbers))


def response(pd, flags, outs=2, seconds=2.5):
    return pd.impulse_response(FDN.box(f"{ROOM} -out {outs} {flags}"), seconds, outs, settle=0)


def gains(ours, plain):
    return np.array([[level(octave_band(mine, RATE, centre)) - level(octave_band(own, RATE, centre))
                      for centre in OCTAVE_CENTRES] for mine, own in zip(ours, plain)])


@pytest.mark.parametrize("given, outs", [(1, 2), (2, 3), (4, 6)])
def test_balance_gives_the_outputs_their_levels_in_turn_on_top_of_tone(pd, given, outs):
    balance = np.outer([1, -2, 0.5, -1][:given], np.arange(-5, 5))
    tone = np.linspace(3, -6, 10)
    ours = response(pd, f"-tone {words(tone)} -balance {words(balance)}", outs)
    wanted = (balance + tone)[np.arange(outs) % given, 2:9]
    assert np.abs(gains(ours, response(pd, "", outs)) - wanted).max() < 1


@pytest.mark.parametrize("bass", [0.9, -0.6])
def test_coherence_holds_by_octave_and_keeps_the_level(pd, bass):
    wanted = bass / (1 + (OCTAVES / 1000) ** 2)
    ours = response(pd, f"-air 50 -coherence {words(wanted)}")
    found = [correlation(ours, RATE, centre, 2) for centre in OCTAVE_CENTRES]
    assert found == pytest.approx(wanted[2:9], abs=0.2)
    assert np.abs(gains(ours, response(pd, "-air 50"))).max() < 1.5


def test_ambisonics_ignores_the_microphones_of_a_pair(pd):
    pair = f"-balance {words(np.arange(20))} -coherence {words([0.9] * 10)}"
    assert difference(response(pd, f"-ambi 1 {pair}", 4), response(pd, "-ambi 1", 4)) < -120


@pytest.mark.parametrize("seconds, rate", [(0.7, 48000), (2, 44100), (2, 96000), (5, 48000)])
def test_fitted_bands_follow_the_air_to_16_khz(pd, seconds, rate):
    times = time_in_air(seconds, OCTAVES)
    flags = f"-decay {seconds} -linefilter fitted -bands {words(times)}"
    ours = response(pd.using(rate=rate), flags, seconds=0.3 + 1.2 * seconds)
    assert [t30(ours, rate, centre) for centre in OCTAVE_CENTRES] == pytest.approx(times[2:9], 0.12)
    assert t20(ours, rate, 16000) == pytest.approx(times[9], rel=0.15)


def test_feeds_shape_the_first_answer_of_each_line(pd):
    plain, fed = (response(pd, f"-levelcorrect 0 {flags}") for flags in ("", "-feeds -12 0 0 0"))
    start = level(between(fed, 0, 0.08)) - level(between(plain, 0, 0.08))
    assert start == pytest.approx(-12, abs=0.1)
    assert level(between(fed, 0.12, 0.2)) - level(between(plain, 0.12, 0.2)) > -4


def test_tapdull_low_passes_the_later_taps_alone(pd):
    taps = "-size 1 -linedelay 250 -early 1 -taps 1 10 1 2 60 1"
    plain, dull = (response(pd, f"{taps} -tapdull {ms}", seconds=0.2) for ms in (0, 50))
    assert difference(dull[0], plain[0]) < -120
    hertz = np.array([250, 2500, 10000])
    warped = np.tan(np.pi * hertz / RATE) / np.tan(np.pi * 2500 / RATE)
    found = np.abs(np.fft.rfft(dull[1], RATE)[hertz] / np.fft.rfft(plain[1], RATE)[hertz])
    assert found == pytest.approx(1 / np.sqrt(1 + warped**2), rel=0.01)


def test_the_sum_of_a_pair_is_as_even_as_each_side(pd):
    assert lumpiness(response(pd, "-decay 5").sum(axis=0), RATE) < 1
