"""modelay~ in tempo: beats, streams of tempos, taps, and the memory that they need."""

import numpy as np
import pytest
from scipy.signal import hilbert

from catalogue import MODELAY, RATE, between, delayed, noise, sine, sound
from measures import click, difference, level


def clock(bpm, seconds, pulses=1, start=0.1):
    """The tempo over every so many pulses of a MIDI clock, each up to 1 ms early or late."""
    times = np.arange(start, seconds, pulses * 2.5 / bpm)
    times += np.random.default_rng(2).uniform(-0.001, 0.001, len(times))
    return [(time, f"tempo {pulses * 2.5 / gap:.4f}")
            for time, gap in zip(times[1:], np.diff(times))]


def delay_ms(pd, flags, seconds, events):
    """At each sample, as a delayed ramp shows it."""
    ramp = np.arange(round(seconds * RATE))[None] / RATE
    return 1000 * (ramp - MODELAY.play(pd, flags, ramp, events=events))[0]


def test_each_voice_waits_its_beats_and_decays_in_the_same_time(pd):
    signal = noise(0.05, silence=1.5)
    output = sound(pd.render(MODELAY.box("-out 3 -beats 0.75 0.5 -tempo 100 -decay 2"), signal, 3))
    for voice, ms in zip(output, (450, 300, 450)):
        echoes = sum(1000 ** (-n * ms / 2000) * delayed(signal, (n + 1) * ms) for n in range(6))
        assert difference(voice, echoes[0]) < -100


@pytest.mark.parametrize("messages, ms", [
    (["delay 30", "beats 0.5"], 250), (["beats 0.5", "delay 30", "tempo 60"], 30),
    (["beats 0.5", "tempo 100"], 300), (["beats 0.5", "beats", "tempo 60"], 250),
    (["tempo 100", "preset bare", "beats 0.5"], 300), (["beats 0.5", "preset default"], 10),
], ids=str)
def test_the_later_of_beats_and_delay_holds_and_a_dump_restores_it(pd, messages, ms):
    signal = noise(1)
    played = MODELAY.play(pd, "", signal, events=[(0.1, message) for message in messages])
    assert difference(between(played, 0.5), between(delayed(signal, ms), 0.5)) < -100
    dump = MODELAY.send(pd, "", *messages, "dump").info
    restored = MODELAY.play(pd, "-beats 2 -tempo 77", signal, setup=dump)
    assert difference(restored, delayed(signal, ms)) < -100


@pytest.mark.parametrize("bpm", [60, 120.5, 200])
def test_a_new_tempo_is_there_after_one_crossfade(pd, bpm):
    ms = delay_ms(pd, "-beats 0.5 -glide 2000", 1.5, [(1, f"tempo {bpm}")])
    assert between(ms, 0.3, 1) == pytest.approx(250, abs=0.011)
    assert between(ms, 1.02) == pytest.approx(30000 / bpm, abs=0.011)


@pytest.mark.parametrize("pulses", [1, 6, 24])
def test_a_jittering_clock_is_found_and_then_leaves_the_delay_alone(pd, pulses):
    ms = between(delay_ms(pd, "-beats 1", 12, clock(100, 12, pulses)), 3)[::RATE // 10]
    assert ms == pytest.approx(600, abs=3)
    assert np.count_nonzero(np.abs(np.diff(ms)) > 0.01) <= 2


def test_a_jittering_clock_does_not_wear_the_echoes_down(pd):
    signal = np.roll(noise(0.4, silence=11.6), RATE)
    steady, clocked = (MODELAY.play(pd, "-beats 1 -feedback 0.98", signal, events=events)
                       for events in ([], clock(120, 12)))
    assert level(between(clocked, 9.95, 11.95)) == pytest.approx(
        level(between(steady, 9.95, 11.95)), abs=0.3)


@pytest.mark.parametrize("feedback", [0, 0.9])
@pytest.mark.parametrize("events", [
    [(1, "tempo 90 4000")], clock(97, 5),
    [(1 + step / 100, f"tempo {120 - step * 0.075}") for step in range(401)],
], ids=["timed", "clock", "slider"])
def test_a_stream_of_tempos_bends_no_pitch(pd, events, feedback):
    """A glide to 90 bpm would lower every pass by 70 cents."""
    output = MODELAY.play(pd, f"-beats 1 -feedback {feedback}", sine(440, 5), events=events)
    hertz = np.diff(np.unwrap(np.angle(hilbert(output[0])))) * RATE / (2 * np.pi)
    assert np.median(between(hertz, 2, 4.9)) == pytest.approx(440, abs=0.1)
    assert click(output, RATE, 1) < -80


def test_timed_moves_arrive_exactly(pd):
    ms = delay_ms(pd, "-beats 1", 6, [(1, "tempo 90 4000")])
    assert ms[3 * RATE] == pytest.approx(60000 / np.sqrt(120 * 90), rel=0.04)
    assert between(ms, 5.4) == pytest.approx(60000 / 90, abs=0.011)
    ms = delay_ms(pd, "75 -glide 20", 4, [(1, "delay 300 2000")])
    assert ms[2 * RATE] == pytest.approx(150, rel=0.04)
    assert between(ms, 3.2) == pytest.approx(300, abs=0.011)


def test_a_morph_that_rests_between_two_tempos_plays_that_one(pd):
    states = " ".join(f"tempo 1 {bpm} beats 1 1" for bpm in (160, 90))
    events = [(0.1 + step / 100, f"morph 0.5 6 {states}") for step in range(190)]
    assert between(delay_ms(pd, "-beats 1 -tempo 100", 2, events), 1) == pytest.approx(500, abs=0.1)


def tapped(pd, times):
    """The tempos that it reports, and last the one in its dump."""
    events = [*((time, "tap") for time in times), (times[-1] + 0.01, "dump")]
    result = pd.render(MODELAY.box("-tempo 77"), np.zeros(round((times[-1] + 0.1) * RATE)), 1,
                       events=events, info=True)
    assert result.console == []
    return [float(line.split()[1]) for line in result.info if line.startswith("tempo ")]


@pytest.mark.parametrize("times, reports", [
    ([0, 0.6, 1.2, 1.8], 3), ([0, 0.6, 1.2, 2.4, 3], 4), ([0, 0.04, 0.6, 0.6, 0.7, 1.2], 2),
    ([0, 0.6, 1.2, 1.5, 1.8, 2.4], 4), ([0, 0.6, 1.2, 1.42, 1.8], 3),
    ([0, 0.6, 1.2, 3.2, 3.8], 3), ([0, 5, 5.6], 1), ([0, 0.6, 1.2, 2.1, 2.7], 3),
], ids=["even", "missed", "bounced", "halfway", "stray", "pause", "lone", "stumble"])
def test_no_slip_upsets_a_tapped_tempo(pd, times, reports):
    assert tapped(pd, times) == pytest.approx([100] * (reports + 1), abs=0.3)


@pytest.mark.parametrize("gaps, bpm", [([0.4] * 2, 150), ([0.3] * 3, 200), ([1.2] * 2, 50),
                                       ([2] * 2, 30), ([0.55] * 4, 109.1), ([9, 0.8], 75)], ids=str)
def test_tapping_at_another_speed_takes_over(pd, gaps, bpm):
    assert tapped(pd, np.cumsum([0, *[0.6] * 5, *gaps]))[-1] == pytest.approx(bpm, rel=0.004)


def test_random_taps_give_a_tempo_that_can_be_tapped_and_do_not_linger(pd):
    wild = np.random.default_rng(4).exponential(0.6, 200)
    tempos = tapped(pd, np.cumsum([*wild, *[0.5] * 8]))
    assert len(tempos) > 20 and 19 < min(tempos) and max(tempos) < 334
    assert tempos[-1] == pytest.approx(120, abs=0.1)


def test_uneven_taps_are_averaged(pd):
    times = 0.1 + 0.5 * np.arange(24) + np.random.default_rng(3).uniform(-0.02, 0.02, 24)
    assert tapped(pd, times)[3:] == pytest.approx([120] * 21, rel=0.021)


@pytest.mark.parametrize("flags, ms", [
    ("", 1000), ("1500", 1500), ("1500 -max 4000", 4000), ("2 -max 5", 5), ("-beats 0.25", 1000),
    ("-out 2 -beats 0.75 2", 4000), ("-beats 1 -tempo 20", 6000), ("-tempo 100", 2000),
    ("-beats 64", 60000), ("-beats 4 -tempo 240 -max 1000", 1000),
])
def test_the_memory_suits_the_box(pd, flags, ms):
    result = pd.send(MODELAY.box(flags), "max", info_outlet=1 + ("-out" in flags))
    assert (result.info, result.console) == ([f"max {ms}"], [])


@pytest.mark.parametrize("flags, setup", [("1500", []), ("-beats 0.75", ["tempo 30"])])
def test_a_long_delay_needs_no_max(pd, flags, setup):
    signal = noise(0.1, silence=1.6)
    assert difference(MODELAY.play(pd, flags, signal, setup=setup), delayed(signal, 1500)) < -100


@pytest.mark.parametrize("flags, messages", [
    ("900", []), ("", ["delay 900", "delay 50", "delay 800"]), ("", ["delay 900 20"]),
    ("-beats 0.15", ["tempo 10", "tempo 11"]),
], ids=str)
def test_a_delay_that_is_cut_says_so_once(pd, flags, messages):
    signal = noise(0.4)
    result = pd.render(MODELAY.box(f"{flags} -max 100 -glide 0"), signal, 1, setup=messages)
    note, = result.console
    assert "900 ms is cut to 100 ms" in note and "-max" in note
    assert difference(between(sound(result), 0.2), between(delayed(signal, 100), 0.2)) < -100
