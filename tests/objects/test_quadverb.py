"""quadverb~'s network, its rings of speakers, and sources that move, wake and idle."""

import numpy as np
import pytest

from catalogue import QUADVERB, RATE, between, noise, sine, sound
from measures import click, coherence, difference, level, peak, t30

FRONT_LEFT = "-order 0 -listener 6 7 2 -source 1 4 9 2"


def onsets_ms(response):
    return 1000 * (np.abs(response) > 1e-4 * np.abs(response).max()).argmax(axis=1) / RATE


def walk(name, place, seconds, every=0.02):
    """The messages of a mouse that follows place(time), from 0.5 s on."""
    return [(0.5 + time, f"{name} {' '.join(f'{metres:.4f}' for metres in place(time))}")
            for time in np.arange(0, seconds, every)]


@pytest.mark.parametrize("flags, tolerance", [("-depth 0", 0.1), ("", 2.5)])
def test_stautner_spreads_a_pulse_at_the_published_times(pd, flags, tolerance):
    response = QUADVERB.response(pd, f"-preset stautner {FRONT_LEFT} {flags}", 0.3)
    assert onsets_ms(response) == pytest.approx([0, 75.3, 88.2, 172.4], abs=tolerance)


@pytest.mark.parametrize("place, own, far", [("4 9", 0, 3), ("8 9", 1, 2), ("4 5", 2, 1),
                                             ("8 5", 3, 0)])
def test_the_default_spreads_to_its_own_speaker_then_the_neighbours(pd, place, own, far):
    flags = f"{FRONT_LEFT} -source 1 {place} 2 -direct 0"
    onsets = onsets_ms(QUADVERB.response(pd, flags, 0.3))
    neighbours = np.delete(onsets, [own, far])
    assert onsets[own] < neighbours.min() and neighbours.max() < onsets[far]


@pytest.mark.parametrize("seed", range(8))
def test_decay_auto_is_sabines_and_a_number_holds_in_any_room(pd, seed):
    random = np.random.default_rng(seed)
    x, y, z = random.uniform((5, 5, 3), (30, 40, 15)).round(1)
    absorption = random.uniform(0.08, 0.4, 6).round(2)
    sabine = 0.161 * x * y * z / (absorption @ np.repeat([y * z, x * z, x * y], 2))
    room = [f"room {x} {y} {z}", f"absorption {' '.join(map(str, absorption))}",
            f"listener {0.45 * x} {0.4 * y} 1.5", f"source 1 {0.3 * x} {0.7 * y} 1.7"]
    for decay, seconds, tolerance in [("auto", sabine, 0.1), (2, 2, 0.07)]:
        response = QUADVERB.response(pd, f"-decay {decay}", seconds + 0.3, setup=room)
        assert t30(response, RATE, 1000) == pytest.approx(seconds, rel=tolerance), decay


@pytest.mark.parametrize("outs", range(2, 17))
def test_every_ring_decays_on_time_evenly_and_unalike(pd, outs):
    box = QUADVERB.box(f"2 -out {outs} -direct 0 -bass 1 -treble 1")
    response = pd.impulse_response(box, 1.8, outs, settle=0)
    assert t30(response, RATE, 1000) == pytest.approx(2, rel=0.07)
    assert np.ptp([level(between(channel, 0.4)) for channel in response]) < 3
    assert coherence(response, RATE) < 0.12


def test_direct_sets_what_is_heard_and_not_what_reverberates(pd):
    none, usual, double = (QUADVERB.response(pd, f"{FRONT_LEFT} {flags}", 0.4)
                           for flags in ("-direct 0", "", "-direct 2"))
    pulse = np.zeros_like(none)
    pulse[0, 0] = 1 / np.sqrt(8)
    assert level(none) > -70
    assert difference(usual - none, pulse) < -90 and difference(double - none, 2 * pulse) < -90


@pytest.mark.parametrize("name", ["source 1", "listener"])
@pytest.mark.parametrize("flags", [
    "", "-doppler 1 -order 4", "-preset stautner",
    "-doppler 1 -panel 1 6 13 1 180 -cylinder 2 8 8 0.5",  # their paths come, go and change kind
])
def test_circling_at_5_metres_a_second_makes_no_click(pd, name, flags):
    events = walk(name, lambda time: (6 + 3 * np.sin(time * 5 / 3), 8 + 3 * np.cos(time * 5 / 3),
                                      1.7), 3.8)
    output = QUADVERB.play(pd, f"-listener 6 8 1.7 -source 1 6 8 1.7 {flags}", sine(220, 4.4),
                           setup=[events[0][1]], events=events)
    assert click(output, RATE, after=0.4) < -60


def test_leaps_and_changes_of_the_room_make_no_click(pd):
    messages = ["source 1 12 1 6", "listener 1 16 1", "order 4", "order 0", "panel 1 6 1 12 90",
                "cylinder 1 5 5 1", "cylinder 1 5 5 0.1", "remove 1", "order 2", "doppler 1",
                "room 60 80 20", "absorption 1", "absorption 0", "room 2 2 2", "direct 0",
                "pan quadrant", "speakers 135 -45 45 -135", "decay auto"]
    events = [(0.5 + 0.15 * index, message) for index, message in enumerate(messages)]
    output = QUADVERB.play(pd, "", sine(220, events[-1][0] + 0.5), events=events)
    assert click(output, RATE, after=0.4) < -60


@pytest.mark.parametrize("name, start, speed, doppler, shift", [
    ("source 1", 25, -5, 1, 5), ("source 1", 25, 5, 1, -5), ("listener", 5, 5, 1, 5),
    ("source 1", 25, 5, 0, 0),
])
def test_movement_shifts_the_pitch_as_doppler_says(pd, name, start, speed, doppler, shift):
    flags = (f"-preset bare -feedback 0 -room 10 50 4 -listener 5 5 2 -source 1 5 25 2 "
             f"-doppler {doppler}")
    events = walk(name, lambda time: (5, start + speed * time, 2), 1.6)
    part = between(QUADVERB.play(pd, flags, sine(1000, 2), events=events)[0], 1, 2)
    power = np.square(np.abs(np.fft.rfft(part * np.hanning(RATE))))
    wanted = 1000 * (1 + shift / 343)
    assert np.average(np.arange(len(power)), weights=power) == pytest.approx(wanted, abs=0.3)
    assert power[round(wanted) - 5:round(wanted) + 6].sum() > 0.99 * power.sum()


def test_a_circling_source_passes_through_the_speakers_at_one_power(pd):
    events = walk("source 1", lambda time: (6 + 2 * np.sin(np.pi * time),
                                            8 + 2 * np.cos(np.pi * time), 2), 2)
    output = QUADVERB.play(pd, "-preset bare -feedback 0 -listener 6 8 2 -source 1 6 10 2",
                           np.full(round(2.5 * RATE), 0.5), events=events)
    assert np.abs(np.linalg.norm(between(output, 0.1), axis=0) - 0.25).max() < 0.002
    assert output.argmax(axis=1) / RATE - 0.5 == pytest.approx([1.75, 0.25, 1.25, 0.75], abs=0.05)


@pytest.mark.parametrize("flags", [
    "-listener 5 5 2 -source 1 5 5 2", "-source 1 0 5 2", "-listener 0 0 0 -source 1 0 0 0",
    "-source 1 500 -3 90", "-room 1 1 1", "-room 1 1 1 -absorption 0 -decay auto",
    "-room 100 100 100 -doppler 1 -size 4", "-room 1 100 1", "-absorption 1 -decay auto",
    "-listener 5 5 2 -source 1 5 5 2 -cylinder 1 5 5 0 -panel 2 5 5 0 0", "-speakers 0 0 0 0",
])
def test_degenerate_places_and_rooms_are_safe(pd, flags):
    output = QUADVERB.play(pd, f"-order 4 {flags}", noise(0.2, silence=1.3))
    assert -50 < peak(output) < 24
    assert level(between(output, 1.3)) < level(between(output, 0, 0.4))


def test_a_place_outside_the_room_is_held_at_the_wall(pd):
    outside, held = (QUADVERB.response(pd, f"-room 9 11 4 {flags}", 0.2) for flags in (
        "-source 1 50 -3 2 -listener 3 40 9", "-source 1 9 0 2 -listener 3 11 4"))
    assert np.array_equal(outside, held)


def staggered_bursts():
    """Each of 16 sources sounds twice, with time to fall idle in between."""
    signal = noise(1, 16)
    for index, channel in enumerate(signal):
        channel[(np.arange(RATE) - 701 * index) % (RATE * 6 // 10) >= 500] = 0
    return signal


def test_sixteen_sources_sound_as_the_sum_of_each_alone(pd):
    signal, flags = staggered_bursts(), "-depth 0 -cylinder 1 3 3 1"
    places = [line.split(maxsplit=2)[2] for line in QUADVERB.send(pd, "-in 16", "dump").info
              if line.startswith("source ")]
    assert len(set(places)) == 16
    alone = sum(QUADVERB.play(pd, f"{flags} -source 1 {place}", channel)
                for place, channel in zip(places, signal))
    assert difference(sound(pd.render(QUADVERB.box(f"-in 16 {flags}"), signal, 4)), alone) < -90


def test_sixteen_sources_share_one_cord(multichannel_pd):
    cords, packed = (sound(multichannel_pd.render(QUADVERB.box(flags), staggered_bursts(), 4,
                                                  mc=flags == "-mc"))
                     for flags in ("-in 16", "-mc"))
    assert difference(packed, cords) < -120


def test_a_source_that_moved_while_idle_wakes_in_its_new_place(pd):
    signal = np.vstack([noise(1), np.tile(noise(0.05, silence=0.45), 2)])
    box = QUADVERB.box("-in 2 -preset bare -feedback 0 -order 3")
    moved = sound(pd.render(box, signal, 4, events=[(0.4, "source 2 11 2 5")]))
    there = sound(pd.render(box, signal, 4, setup=["source 2 11 2 5"]))
    assert difference(between(moved, 0.45), between(there, 0.45)) < -90


def test_a_dump_carries_the_sources_objects_and_speakers(pd):
    setup = ["room 9 12 4", "source 2 1 2 3", "cylinder 2 3 3 0.5", "panel 16 4 11 8 170",
             "absorption 0.1 0.2 0.3 0.4 0.5 0.6", "speakers 0 100 -90", "pan quadrant",
             "decay auto", "doppler 1", "direct 0.5", "order 3"]
    dump = pd.send(QUADVERB.box("-in 2 -out 3"), *setup, "dump", info_outlet=3).info
    assert set(setup) <= set(dump)
    original, copy = (sound(pd.render(QUADVERB.box(f"-in 2 -out 3 {flags}"), noise(0.4, 2), 3,
                                      setup=messages))
                      for flags, messages in (("", setup), ("-preset church", dump)))
    assert difference(copy, original) < -100


@pytest.mark.parametrize("message", [
    "source 0 1 1 1", "source 2 1 1 1", "source 1 1 1", "cylinder 17 1 1 1", "panel 1 1 1 1",
    "remove 0", "speakers 0 90", "absorption 0.1 0.2 0.3", "room 5 5", "pan wide",
    "reflections 1",
])
def test_a_bad_message_is_refused(pd, message):
    result = QUADVERB.send(pd, "", message, "dump")
    assert len(result.errors) == 1 and f"quadverb~: {message.split()[0]}" in result.errors[0]
    assert result.info == QUADVERB.send(pd, "", "dump").info


def test_the_defaults_and_ranges_are_as_documented(pd):
    expected = {"direct": "1", "doppler": "0", "speakers": "-45 45 -135 135", "pan": "smooth"}
    assert expected.items() <= QUADVERB.state(pd, "").items()
    assert QUADVERB.state(pd, "-preset bare")["order"] == "0"
    state = QUADVERB.state(pd, "", "room 0 500 7", "order 9")
    assert (state["room"], state["order"]) == ("1 100 7", "4")


def test_a_dump_leaves_out_what_was_removed_from_a_preset(pd):
    dump = QUADVERB.send(pd, "-preset church", "remove 2", "dump").info
    pillars = [line.split()[1] for line in QUADVERB.send(pd, "", *dump, "dump").info
               if line.startswith("cylinder")]
    assert pillars == ["1", "3", "4"]
