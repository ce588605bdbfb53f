"""`tail` and `match` keep each channel's level and decay by octave, and a pair's coherence."""

import functools

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from catalogue import FDN, RATE, between, noise, sound
from convolving import play
from measures import OCTAVE_CENTRES, level, octave_band, t30
from realism import correlation, ideal_room, lumpiness, t20
from rooms import decay, hiss, work

CENTRES = (*OCTAVE_CENTRES, 15500)
TAIL = "-normalize 0 -tail 120"
SECONDS = 1.5


def filtered(audio, kind, hertz, order):
    return sosfilt(butter(order, hertz, kind, fs=RATE, output="sos"), audio)


@functools.cache
def diffuse(seed, seconds=SECONDS):
    tail = 0.03 * ideal_room(seconds, RATE, seed)[:round(1.3 * SECONDS * RATE)]
    return np.pad(tail, (200, round(1.3 * SECONDS * RATE) - len(tail)))


def recorded(channels):
    """With a direct sound, and noise."""
    channels = np.array(channels)
    channels[:, 0] = 0.5
    return channels + [hiss(channels.shape[1], -110, seed) for seed in range(len(channels))]


def two_ears():
    """Alike in the bass, and one is in shadow."""
    side = filtered(diffuse(2), "highpass", 500, 2)
    return recorded([diffuse(1) + side, 0.6 * filtered(diffuse(1) - side, "lowpass", 6000, 1)])


def b_format():
    """Its directional channels have next to no bass."""
    return recorded([diffuse(1), 0.5 * diffuse(2) + 0.3 * diffuse(1),
                     0.3 * filtered(diffuse(3), "highpass", 700, 3),
                     0.6 * filtered(diffuse(4), "highpass", 150, 2)])


def tailed(pd, room, fed, outs=None, flags=""):
    arrays = {f"a{index}": channel for index, channel in enumerate(room)}
    outs = outs or len(room)
    signal = np.outer(fed, np.arange(room.shape[1]) == 0)
    return sound(play(pd, f"{' '.join(arrays)} -in {len(fed)} -out {outs} {TAIL} {flags}", arrays,
                      signal, outs))


def measure(pd, room, message):
    arrays = {f"a{index}": channel for index, channel in enumerate(room)}
    return work(pd, arrays, f"set {' '.join(arrays)}", message, kept=["a0"])


def matched(pd, room, flags=""):
    """At the room's level, which a match leaves to the user."""
    settings = measure(pd, room, "match").settings
    ours = pd.impulse_response(FDN.box(flags or f"-out {len(room)}"), room.shape[1] / RATE,
                               len(room), settle=0, setup=settings)
    return ours * 10 ** (np.mean(late_levels(room)[:2, 2:5] - late_levels(ours)[:2, 2:5]) / 20)


def late_levels(response):
    return np.array([[level(between(octave_band(channel, RATE, centre, 1 if centre < 9000 else 0.3),
                                    0.125, 0.9)) for centre in CENTRES] for channel in response])


def assert_is_the_room(ours, room):
    assert np.abs(late_levels(ours) - late_levels(room)).max() < 2
    late = [between(each, 0.02, 0.9 * SECONDS) for each in (ours, room)]
    errors = np.abs([[t20(mine, RATE, centre) / t20(theirs, RATE, centre) - 1 for centre in CENTRES]
                     for mine, theirs in zip(*late)])
    assert np.median(errors, axis=1).max() < 0.15 and errors[:, -3:].max() < 0.2
    for centre in OCTAVE_CENTRES:
        assert correlation(ours[:2], RATE, centre, SECONDS) == pytest.approx(
            correlation(room[:2], RATE, centre, SECONDS), abs=0.2), centre
    assert max(lumpiness(channel, RATE) for channel in ours) < 1.1


@pytest.mark.parametrize("room, fed", [(two_ears, [1, 1]), (two_ears, [1]), (b_format, [1])])
def test_a_tail_is_the_room(pd, room, fed):
    assert_is_the_room(tailed(pd, room(), fed), room())


@pytest.mark.parametrize("room, flags", [(two_ears, ""), (b_format, ""), (b_format, "-ambi 1")])
def test_a_match_is_the_room(pd, room, flags):
    assert_is_the_room(matched(pd, room(), flags), room())


@pytest.mark.parametrize("fed", [[1, 0], [0, 1]])
def test_true_stereo_keeps_its_cross_paths(pd, fed):
    room = np.vstack([two_ears(), recorded([0.4 * diffuse(5), 0.7 * diffuse(6)])])
    assert_is_the_room(tailed(pd, room, fed, outs=2), room[:2] if fed[0] else room[2:])


@pytest.mark.parametrize("times, fed", [((0.8, 1.5), [1, 1]), ((0.8, 1.5), [1]),
                                        ((1.5, 0.6, 1.5, 1), [1])])
def test_channels_keep_decays_of_their_own(pd, times, fed):
    room = recorded([diffuse(seed, seconds) for seed, seconds in enumerate(times)])
    for ours, theirs in zip(tailed(pd, room, fed), room):
        assert t30(ours, RATE, 1000) == pytest.approx(t30(theirs, RATE, 1000), rel=0.1)


def test_a_match_says_when_its_channels_decay_unlike(pd):
    remark, = measure(pd, recorded([diffuse(1, 0.8), diffuse(2)]), "match").remarks
    assert "different rates" in remark


def test_higher_orders_than_the_room_has_are_a_diffuse_field(pd):
    room = recorded([diffuse(1), *(diffuse(seed) / np.sqrt(3) for seed in (2, 3, 4))])
    levels = [level(between(channel, 0.2, 1)) for channel in tailed(pd, room, [1], 9, "-ambi 2")]
    orders = np.sqrt(np.arange(9)).astype(int)
    assert levels + 10 * np.log10(2 * orders + 1) == pytest.approx([levels[0]] * 9, abs=1)


@pytest.mark.parametrize("arrays, ins, outs",
                         [(1, 2, 2), (1, 2, 1), (2, 2, 2), (4, 2, 2), (3, 3, 3)])
def test_a_tail_is_as_loud_as_the_plain_convolution(pd, arrays, ins, outs):
    rooms = {f"a{seed}": recorded([diffuse(seed)])[0] for seed in range(arrays)}
    ours, plain = (sound(play(pd, f"{' '.join(rooms)} -in {ins} -out {outs} -tail {ms}", rooms,
                              noise(3, ins), outs)) for ms in (120, 0))
    assert [level(channel) for channel in ours] == pytest.approx(
        [level(channel) for channel in plain], abs=0.5)


def starts_ms(response):
    """When each channel has had a thousandth of its energy."""
    energy = np.cumsum(np.square(response), axis=1)
    return 1000 * np.argmax(energy > 1e-3 * energy[:, -1:], axis=1) / RATE


def test_all_outputs_of_a_tail_start_together(pd):
    starts = starts_ms(tailed(pd, two_ears(), [1, 1], outs=20)[2:])
    assert 120 <= starts.min() and starts.max() < 126


def test_all_outputs_of_a_match_start_together(pd):
    room = two_ears() * np.maximum(np.linspace(0, 30, two_ears().shape[1]).clip(0, 1), 0.3)
    settings = measure(pd, room, "match").settings
    assert np.ptp(starts_ms(pd.impulse_response(FDN.box("-out 64"), 1, 64, settle=0,
                                                setup=settings))) < 6


def test_a_joint_before_the_direct_sound_gets_one_error(pd):
    room = np.pad(recorded([diffuse(1)])[0], (RATE // 5, 0))
    result = play(pd, f"a -in 1 -out 1 {TAIL}", {"a": room}, np.arange(len(room)) == 0, 1)
    error, = result.errors
    assert "before the direct sound" in error and "after 200" in error
    assert np.abs(result.audio[0] - room).max() < 1e-5


def test_a_double_slope_keeps_its_course(pd):
    room = recorded([0.03 * decay(2, length=3) + 0.1 * decay(0.7, seed=1, length=3)])
    ours = tailed(pd, room, [1])
    for start in np.arange(0.12, 0.6, 0.08):
        gap = level(between(ours, start, start + 0.08)) - level(between(room, start, start + 0.08))
        assert abs(gap) < 1.5, start
