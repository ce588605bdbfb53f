"""spring~: its chirps, its fast echoes, its overdrive and its kick."""

import numpy as np
import pytest
from scipy.signal import lfilter, resample_poly

from bands import band_envelope, echo_period_ms
from catalogue import RATE, SPRING, between, noise, sine
from measures import click, difference, level, octave_band, peak, t30

# Välimäki, Parker and Abel's model was fitted to a spring with these round trips, in ms.
MEASURED = {500: 42.8, 1000: 43.3, 2000: 46.8, 3000: 55, 3500: 63}


def published_loop(gain, seconds):
    """A delay of 39.4 ms and 100 allpasses, which at 8300 Hz need no stretching."""
    rate, count = 8300, round(seconds * 8300)
    echo, total = np.eye(1, count)[0], np.zeros(count)
    for _ in range(round(seconds / 0.04)):
        total += echo
        echo = -gain * np.pad(echo, (round(0.0394 * rate), 0))[:count]
        for _ in range(100):
            echo = lfilter([0.51, 1], [1, 0.51], echo)
    return resample_poly(total, 480, 83)


def test_bare_goes_round_as_the_published_loop(pd):
    reference = published_loop(0.8, 1.5)
    ours = SPRING.response(pd, "-preset bare -feedback 0.8", 1.5)[0]
    for hertz in range(500, 3501, 500):
        assert echo_period_ms(ours, RATE, hertz, 80) == pytest.approx(
            echo_period_ms(reference, RATE, hertz, 80), abs=0.7), hertz
    for hertz in (500, 2000):
        assert t30(ours[None], RATE, hertz, 1 / 3) == pytest.approx(
            t30(reference[None], RATE, hertz, 1 / 3), rel=0.1)


@pytest.mark.parametrize("rate", [44100, 96000])
@pytest.mark.parametrize("ms, transition", [(42.8, 4300), (24, 6000), (90, 2500), (80, 7000)])
def test_the_round_trip_grows_towards_the_transition_as_measured(pd, rate, ms, transition):
    response = SPRING.response(pd.using(rate=rate), f"-springs {ms} -transition {transition}", 1)[0]
    for hertz, measured in MEASURED.items():
        found = echo_period_ms(response, rate, hertz * transition / 4300, 1.8 * ms)
        assert found == pytest.approx(measured * ms / 42.8, rel=0.035), hertz


def test_over_the_transition_the_echoes_are_faint_and_twice_as_fast(pd):
    response = SPRING.response(pd, "-springs 60 -treble 1", 1)[0]
    assert echo_period_ms(response, RATE, 6000, 45) == pytest.approx(30, rel=0.1)
    below, above = (level(band_envelope(response, RATE, hertz, 200)) for hertz in (2000, 6000))
    assert -30 < above - below < -10


def test_the_default_decays_as_a_measured_tank(pd):
    response = SPRING.response(pd, "", 5)
    for hertz, seconds in {250: 4.1, 500: 4, 1000: 3.3, 2000: 2.6, 4000: 1.9, 8000: 0.6}.items():
        assert t30(response, RATE, hertz, 1 / 3) == pytest.approx(seconds, rel=0.25), hertz


@pytest.mark.parametrize("preset", ["default", *SPRING.presets])
def test_it_has_the_same_spectrum_at_another_rate(pd, preset):
    def gains(rate):
        response = SPRING.response(pd.using(rate=rate), f"-preset {preset} -drive 0", 2)
        return [level(octave_band(response, rate, hertz)) + 20 * np.log10(rate)
                for hertz in (250, 1000, 2000, 4000)]

    assert gains(96000) == pytest.approx(gains(44100), abs=1)


@pytest.mark.parametrize("rate", [44100, 48000])
@pytest.mark.parametrize("hertz", [1010, 3130, 3970])
def test_drive_makes_harmonics_and_hardly_aliases(pd, rate, hertz):
    time = np.arange(2 * rate) / rate
    output = SPRING.play(pd.using(rate=rate), "-drive 36 -depth 0 -decay 0.3",
                         0.9 * np.sin(2 * np.pi * hertz * time))[0, rate:]
    power = np.square(np.abs(np.fft.rfft(output * np.kaiser(rate, 18))))
    is_harmonic = np.abs((np.arange(len(power)) + hertz / 2) % hertz - hertz / 2) < 10
    assert power[3 * hertz] > 1e-6 * power[hertz]
    assert power[~is_harmonic].sum() < 1e-5 * power.sum()


@pytest.mark.parametrize("gain", [0.03, 1, 5])
def test_drive_keeps_the_loudness_at_any_level(pd, gain):
    signal = gain * octave_band(noise(2), RATE, 700, 2)
    clean, *driven = (level(SPRING.play(pd, f"-drive {db}", signal)) for db in (0, 12, 36))
    assert driven == pytest.approx([clean] * 2, abs=1.5)


def test_the_whole_range_of_drive_makes_no_click(pd):
    events = [(0.5 + step / 100, f"drive {36 - abs(step - 36)}") for step in range(73)]
    output = SPRING.play(pd, "", sine(220, 2.5) / 20, events=[*events, (1.5, "drive 36")])
    assert click(output, RATE, 0.5) < -60


def test_a_kick_wakes_it_at_its_level_and_is_not_kept(pd):
    def kicked(flags, message):
        return SPRING.play(pd, flags, np.zeros(2 * RATE), events=[(1, message)])

    full = kicked("", "kick")
    assert not between(full, 0, 0.99).any() and -20 < peak(full) < 0
    assert difference(kicked("", "kick 0.25"), full / 4) < -60
    assert not kicked("-bypass 1", "kick").any()
    assert SPRING.state(pd, "", "kick 0.5") == SPRING.state(pd, "")


@pytest.mark.parametrize("message", ["springs", "springs 20 30 40 50 60", "kick 1 2", "kick hard"])
def test_a_bad_message_changes_nothing(pd, message):
    result = SPRING.send(pd, "", message, "dump")
    assert len(result.errors) == 1 and "springs 43 51" in result.info
