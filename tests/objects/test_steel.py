"""plate~'s dispersion, and its preset steel."""

import numpy as np
import pytest

from bands import band_centre_ms
from catalogue import PLATE, RATE
from measures import level, t30

# T20 of a studio's plate, by octave from 125 Hz, with its damper near and far.
MEASURED = {2: (1.9, 2, 2, 2, 1.6, 1.3, 0.9, 0.6), 3.3: (9.8, 6, 4.4, 3.3, 2.1, 1.5, 0.95, 0.6)}


def added_filter(pd, amount):
    """For each output, the response of what that dispersion adds."""
    plain, bent = (np.fft.rfft(PLATE.response(pd, f"-decay 0.2 -depth 0 -dispersion {each}", 2))
                   for each in (0, amount))
    return np.roll(np.fft.irfft(bent * plain.conj() / (np.square(np.abs(plain)) + 1e-9)),
                   pd.rate // 10, axis=1)[:, :pd.rate // 2]


@pytest.mark.parametrize("rate", [44100, 96000])
@pytest.mark.parametrize("amount", [1, 2])
def test_the_delay_falls_as_one_over_the_root_of_the_frequency(pd, rate, amount):
    hertz, lags = np.array([250, 500, 1000, 2000, 4000, 8000]), []
    for channel in added_filter(pd.using(rate=rate), amount):
        arrivals = [band_centre_ms(channel, rate, each, each / 8) for each in hertz]
        line = np.polyval(np.polyfit(hertz ** -0.5, arrivals, 1), hertz ** -0.5)
        assert arrivals == pytest.approx(line, abs=0.7 * amount)
        assert np.percentile(np.abs(np.abs(np.fft.rfft(channel))[50:5000] - 1), 99) < 0.02
        lags.append((arrivals[0] - arrivals[-1]) / amount)
    assert 7 < lags[0] < lags[1] - 2 and lags[1] < 16


@pytest.mark.parametrize("decay", MEASURED)
def test_decay_acts_as_a_damper(pd, decay):
    response = PLATE.response(pd, f"-preset steel -decay {decay}", 1.1 * max(MEASURED[decay]))
    found = [t30(response, RATE, 125 * 2 ** octave, 0.5) for octave in range(8)]
    assert found == pytest.approx(MEASURED[decay], rel=0.2)


@pytest.mark.parametrize("decay", [0.5, 1, 8, 20])
def test_decay_stays_the_time_at_1_khz(pd, decay):
    response = PLATE.response(pd, f"-preset steel -decay {decay}", decay)
    assert t30(response, RATE, 1000, 1 / 3) == pytest.approx(decay, rel=0.12)


def test_steel_decays_evenly_from_its_start(pd):
    response = PLATE.response(pd, "-preset steel", 0.6)
    levels = [level(part) for part in np.split(response, 30, axis=1)[3:]]
    steps = np.arange(len(levels))
    assert np.std(levels - np.polyval(np.polyfit(steps, levels, 2), steps)) < 1


def test_eight_outputs_differ(pd):
    response = pd.impulse_response(PLATE.box("-preset steel -out 8"), 2, 8, settle=0)
    assert np.abs(np.corrcoef(response) - np.eye(8)).max() < 0.2
