"""The messages that every reverb has, and the figures that each must reach."""

import numpy as np
import pytest

import measures
from bands import band_envelope
from catalogue import RATE, REVERBS, between, delayed, noise, sine
from measures import difference, level, octave_band, t30

pytestmark = pytest.mark.parametrize("entry", REVERBS, ids=str)
UNDAMPED = "-bass 1 -treble 1"
RANGES = {
    "decay": (0.1, 100), "feedback": (0, 1), "bass": (0.25, 4), "bassfreq": (50, 400),
    "treble": (0.1, 2), "treblefreq": (2500, 16000), "size": (0.1, 4), "glide": (20, 60000),
    "predelay": (0, 1000), "drydelay": (0, 500), "diffusion": (0, 1), "width": (0, 1),
}


@pytest.mark.parametrize("decay, rate, size", [
    *((decay, rate, 1) for decay in (0.5, 2, 20) for rate in (44100, 48000, 96000)),
    *((decay, RATE, size) for decay in (0.5, 2, 8) for size in (0.1, 0.5, 2, 4)),
])
def test_decay_is_the_time_at_1_khz(entry, pd, decay, rate, size):
    decay = max(decay, 8 * size * entry.limits.round_trip)  # fewer single echoes have no slope
    response = entry.response(pd.using(rate=rate),
                              f"-decay {decay} -size {size} {entry.indirect_flags}",
                              0.85 * decay + 0.3 * size)
    assert t30(response, rate, 1000) == pytest.approx(decay, rel=entry.limits.t30)


@pytest.mark.parametrize("flags", [
    "-bass 4 -treble 0.1", "-bass 0.25 -treble 2", "-depth 3 -rate 3",
    "-diffusion 0 -predelay 80 -lowcut 300 -highcut 3000 -width 0",
])
def test_decay_holds_whatever_else_is_set(entry, pd, flags):
    response = entry.response(pd, f"-decay 2 {flags}", 2.5)
    assert t30(response, RATE, 1000) == pytest.approx(2, rel=entry.limits.t30)


@pytest.mark.parametrize("name, ratio, hertz", [
    ("bass", 0.5, 125), ("bass", 2, 125), ("bass", 4, 60), ("bass", 0.5, 400), ("bass", 2, 400),
    ("treble", 0.25, 8000), ("treble", 0.5, 8000), ("treble", 2, 8000), ("treble", 0.5, 2500),
    ("treble", 0.5, 16000),
])
def test_bass_and_treble_hold_at_their_frequencies(entry, pd, name, ratio, hertz):
    flags = f"-decay 3 {UNDAMPED} -{name} {ratio} -{name}freq {hertz}"
    if entry.limits.round_trip:  # in so narrow a band, the few modes of two springs would beat
        flags += " -springs 43"
    response = entry.response(pd, flags, 3 * max(ratio, 1))
    assert t30(response, RATE, hertz, octaves=1 / 3) == pytest.approx(
        3 * ratio, rel=entry.limits.t30_bands)


@pytest.mark.parametrize("measure, limit", [
    ("mixing_time", "mixing_ms"), ("ringing", "ringing_db"), ("coherence", "coherence"),
])
def test_the_default_is_dense_smooth_and_wide(entry, pd, measure, limit):
    response = entry.response(pd, f"-decay 2 {UNDAMPED} {entry.indirect_flags}", 1.5, settle=1)
    assert getattr(measures, measure)(response, RATE) <= getattr(entry.limits, limit)


def test_the_defaults_and_ranges_are_as_documented(entry, pd):
    state = entry.state(pd, "")
    expected = {"bassfreq": "125", "treblefreq": "8000", "size": "1", "threshold": "-40"}
    assert {name: state[name] for name in expected} == expected
    assert float(state["depth"]) <= 0.5
    for end, beyond in enumerate((-1e6, 1e6)):
        state = entry.state(pd, "", *(f"{name} {beyond}" for name in RANGES))
        assert {name: float(state[name]) for name in RANGES} == {
            name: ends[end] for name, ends in RANGES.items()}


def test_bare_has_nothing_around_the_network(entry, pd):
    state = entry.state(pd, "-preset bare")
    for name in ("predelay", "diffusion", "depth", "lowcut", "highcut", "gate", "levelcorrect"):
        assert state[name] == "0", name
    assert state["bass"] == state["treble"] == "1"


def test_pink_noise_comes_out_within_4_db(entry, pd):
    spectrum = np.fft.rfft(noise(4)[0])
    hertz = np.fft.rfftfreq(4 * RATE, 1 / RATE)
    pink = np.fft.irfft(spectrum * (hertz >= 20) * np.sqrt(1000 / np.maximum(hertz, 20)))
    for channel in entry.play(pd, "", pink):
        assert level(between(channel, 1.5)) == pytest.approx(level(pink), abs=4)


def test_feedback_of_1_is_lossless(entry, pd):
    response = entry.response(pd, "-preset bare -feedback 1", 6)
    assert level(between(response, 5)) == pytest.approx(level(between(response, 2, 3)), abs=0.5)


def test_the_later_of_decay_and_feedback_holds(entry, pd):
    def response(*setup):
        return entry.response(pd, "", 0.8, setup=setup)

    # Under 0.35, plate~'s feedback would also lower its tankdiffusion.
    timed, fed = response("decay 5"), response("feedback 0.4")
    assert level(between(fed, 0.6)) < level(between(timed, 0.6)) - 6
    assert np.array_equal(response("feedback 0.4", "decay 5"), timed)
    assert np.array_equal(response("decay 5", "feedback 0.4"), fed)


def test_size_scales_the_space(entry, pd):
    def centre(size):
        """When the energy arrives on average, with a loss that goes by passes and not by time."""
        response = entry.response(pd, f"-preset bare -feedback 0.3 -size {size}", 2 * size)
        return np.average(np.arange(response.shape[1]), weights=np.square(response[0]))

    assert centre(2) == pytest.approx(4 * centre(0.5), rel=0.1)


@pytest.mark.parametrize("glide", [400, 1200])
def test_size_bends_the_pitch_for_as_long_as_the_glide(entry, pd, glide):
    flags = f"-preset bare -feedback 0.01 -glide {glide} {entry.indirect_flags}"
    output = entry.play(pd, flags, sine(2000, 3), events=[(0.5, "size 1.5")])

    def pitch(time):
        part = between(output, time - 0.05, time + 0.05)
        power = np.square(np.abs(np.fft.rfft(part * np.hanning(part.shape[1])))).sum(axis=0)
        return 10 * np.average(np.arange(len(power)), weights=power)

    assert pitch(0.5 + 0.7 * glide / 1000) < 1995
    assert pitch(0.8 + glide / 1000 + entry.limits.allpass_tail) == pytest.approx(2000, abs=1)


@pytest.mark.parametrize("ms", [10, 1000])
def test_predelay_delays_the_wet_sound(entry, pd, ms):
    prompt, late = (entry.response(pd, f"-depth 0 -predelay {time}", 1.4) for time in (0, ms))
    assert difference(late, delayed(prompt, ms)) < -100


@pytest.mark.parametrize("ms", [10, 500])
def test_drydelay_delays_the_dry_sound_alone(entry, pd, ms):
    signal = noise(0.2, silence=0.6)
    expected = (entry.play(pd, "", signal) + delayed(signal, ms)) / 2
    assert difference(entry.play(pd, f"-mix 0.5 -drydelay {ms}", signal), expected) < -100


def test_diffusion_fuses_the_onset(entry, pd):
    def density(amount):
        response = entry.response(pd, f"-depth 0 -diffusion {amount}", 0.12)
        if entry.limits.round_trip:  # a chirp is dense already, so it can only get flatter
            return 1 / band_envelope(response[0], RATE, 800, 600).max()
        response[np.abs(response) < np.abs(response).max() / 300] = 0  # the offset filter's trail
        return measures.echo_density(response[0], RATE)[1].mean()

    none, some, full = map(density, (0, 0.4, 1))
    assert none < some < full and full > 1.5 * none


@pytest.mark.parametrize("name, passed, stopped", [("lowcut", 8000, 125), ("highcut", 125, 8000)])
def test_the_cuts_filter_the_wet_sound(entry, pd, name, passed, stopped):
    whole, cut = (entry.response(pd, f"-decay 0.5 -lowcut 0 -highcut 0 -{name} {hertz}", 1)
                  for hertz in (0, 1000))

    def change(hertz):
        return level(octave_band(cut, RATE, hertz, 0.1)) - level(
            octave_band(whole, RATE, hertz, 0.1))

    assert change(passed) == pytest.approx(0, abs=0.2)
    assert change(1000) == pytest.approx(-3, abs=0.5)
    assert change(stopped) < -30
    assert np.array_equal(entry.play(pd, f"-mix 0 -{name} 1000", noise(0.1))[:1], noise(0.1))


def test_width_narrows_until_the_outputs_are_the_same(entry, pd):
    none, half, full = (entry.response(pd, f"-width {width}", 1.4) for width in (0, 0.5, 1))
    assert (none == none[0]).all()
    assert level(none) == pytest.approx(level(full), abs=2)
    assert measures.coherence(full, RATE) + 0.1 < measures.coherence(half, RATE) < 0.9


@pytest.mark.parametrize("ms", [100, 300])
def test_the_gate_cuts_that_long_after_the_input_falls_below_the_threshold(entry, pd, ms):
    signal = noise(0.2, silence=0.6) + 0.01 * noise(0.8)  # a burst over a floor at -60 dB
    whole, gated = (entry.play(pd, flags, signal) for flags in ("-gate 0", f"-gate {ms}"))
    cut = 0.2 + ms / 1000
    assert difference(between(gated, 0.01, cut - 0.005), between(whole, 0.01, cut - 0.005)) < -100
    assert not between(gated, cut + 0.015).any()
    held = entry.play(pd, f"-gate {ms} -threshold -70", signal)
    assert difference(between(held, cut), between(whole, cut)) < -100


def test_freeze_holds_the_tail_lets_nothing_in_and_lets_go(entry, pd):
    burst = noise(0.5, silence=13.5)
    events = [(0.5, "freeze 1"), (12, "freeze 0")]
    alone = entry.play(pd, "-decay 1", burst, events=events)
    held = level(between(alone, 1, 2))
    assert held == pytest.approx(level(between(alone, 0.4, 0.5)), abs=4)
    assert level(between(alone, 11, 12)) == pytest.approx(held, abs=0.5)
    assert level(between(alone, 13.5)) < held - 60
    disturbed = entry.play(pd, "-decay 1", between(burst + delayed(burst, 1000), 0, 2),
                           events=events[:1])
    assert difference(between(disturbed, 1), between(alone, 1, 2)) < -100
