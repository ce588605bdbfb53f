"""irmeter's `match`, judged by what a real fdn~ does with the messages."""

import numpy as np
import pytest

from catalogue import FDN, RATE
from measures import OCTAVE_CENTRES, level, octave_band, t30
from rooms import JUDGED, decay, hiss, measure, room


def profile(response, rate):
    """T30 and energy in dB, by octave."""
    bands = [octave_band(response, rate, centre) for centre in OCTAVE_CENTRES]
    return np.array([[t30(band, rate), level(band)] for band in bands]).T


def assert_matched(pd, settings, response, rate):
    times, levels = profile(response, rate)
    ours = FDN.response(pd, "", 0.3 + 1.1 * times.max(), setup=settings)
    our_times, our_levels = profile(ours, pd.rate)
    errors, gaps = np.abs(our_times / times - 1), our_levels - levels
    assert np.median(errors) <= 0.05 and errors.max() <= 0.15
    assert np.abs(gaps - gaps.mean()).max() <= 3


@pytest.mark.parametrize("seconds, rate, pd_rate, tilt_db", [
    (0.3, 48000, 48000, -1.5), (0.5, 96000, 44100, 2), (1, 44100, 96000, -4),
    (2.5, 48000, 48000, 0), (9, 32000, 48000, -2)])
def test_decay_and_level_by_octave(pd, seconds, rate, pd_rate, tilt_db):
    response, pd = room(seconds, rate, tilt_db=tilt_db), pd.using(rate=pd_rate)
    assert_matched(pd, measure(pd, response, "match", rate).settings, response, rate)


def test_a_noisy_16_bit_recording_with_a_loud_direct_sound(every_pd):
    tail = room(0.8, tilt_db=0)
    recording = np.concatenate([np.zeros(5000), [30], np.zeros(900), tail])
    recording = np.round(1000 * (recording + hiss(len(recording), -55))) / 32768
    assert_matched(every_pd, measure(every_pd, recording, "match").settings, tail, RATE)


def test_predelay_and_reflections_come_when_the_rooms_do(pd):
    planted = {24: 0.6, 37: -0.5, 58: 0.4}
    response = np.pad(0.005 * decay(1), (30 * RATE // 1000, 0))
    response[0] = 1
    for ms, gain in planted.items():
        response[ms * RATE // 1000] = gain
    reading = measure(pd, np.pad(response, (777, 0)), "match")
    assert reading["predelay"] == pytest.approx(24, abs=0.1)
    ours = FDN.response(pd, "", 0.2, setup=reading.settings)[0]
    assert not ours[:23 * RATE // 1000].any()
    peaks = np.sort(np.argsort(np.abs(ours))[-3:])
    assert 1000 * peaks / RATE == pytest.approx(list(planted), abs=0.2)
    assert ours[peaks] / ours[peaks[0]] == pytest.approx(np.array([*planted.values()]) / 0.6,
                                                         abs=0.1)


def test_a_band_lost_in_noise_follows_its_neighbours(pd):
    response = decay(1.5, length=3)
    response += octave_band(hiss(len(response), 3), RATE, 1000, octaves=0.3)
    reading = measure(pd, response, "match")
    assert reading["t30"][5] == reading["t20"][5] == 0
    assert reading["bands"][JUDGED] == pytest.approx(1.5, rel=0.15)
    assert reading["tone"][5] == pytest.approx(reading["tone"][[4, 6]].mean(), abs=2)
