"""fdn~'s envelope: a response of any shape, with no threshold."""

import numpy as np
import pytest

from catalogue import FDN, RATE, between, delayed, noise
from measures import difference, echo_density, level, peak

SHAPES = ["0 0 280 0", "0 -36 600 0", "0 0 2000 -40", "0 0 80 -6",
          "100 -20 300 0 500 -25 900 -5 1000 -5 1400 -30"]


def random_shape(seed):
    dice = np.random.default_rng(seed)
    times = np.cumsum(dice.integers(60, 125, 16))
    return " ".join(f"{ms} {db:.1f}" for ms, db in zip(times, dice.uniform(-15, 0, 16)))


@pytest.mark.parametrize("rate", [44100, 96000])
@pytest.mark.parametrize("shape", [*SHAPES, *map(random_shape, range(3))])
def test_the_response_follows_it_and_ends_with_it(pd, rate, shape):
    times, levels = np.array(shape.split(), float).reshape(-1, 2).T
    response = FDN.response(pd.using(rate=rate), f"-envelope {shape}", times[-1] / 1000 + 0.3)
    wanted = 10 ** (np.interp(np.arange(response.shape[1]) * 1000 / rate, times, levels) / 20)
    width = rate // 50
    first, last = (round(ms * rate / 1000) for ms in (times[0] + 20, times[-1] - 35))
    starts = range(first, last, width)
    for channel in response:
        misses = [level(channel[at:at + width]) - level(wanted[at:at + width]) for at in starts]
        assert np.abs(misses - np.mean(misses)).max() < 2
    after = response[:, round((times[-1] + 30) * rate / 1000):]
    assert np.abs(after).max() < 10 ** (-50 / 20) * np.sqrt(np.mean(np.square(response)))


@pytest.mark.parametrize("preset", ["nonlin", "reverse"])
def test_it_is_dense_from_its_start_and_keeps_the_level(pd, preset):
    response = FDN.response(pd, f"-preset {preset}", 0.25)
    assert echo_density(response[0], RATE)[1].min() > 0.7
    signal = noise(3)
    output = FDN.play(pd, f"-preset {preset} -highcut 0", signal)
    assert level(between(output, 1)) == pytest.approx(level(signal), abs=1)


def test_a_ghost_note_gets_its_own_answer(pd):
    hit = noise(0.02, silence=0.98)
    one = FDN.play(pd, "-preset nonlin", hit)
    both = FDN.play(pd, "-preset nonlin", hit + delayed(hit, 200) / 100)
    assert difference(both - one, delayed(one, 200) / 100) < -60


def test_all_outputs_differ_and_lower_points_are_softer(pd):
    loud, soft = (pd.impulse_response(FDN.box(f"-out 16 -envelope 0 {db} 400 {db}"), 0.5, 16,
                                      settle=0) for db in (0, -12))
    assert np.abs(np.corrcoef(loud) - np.eye(16)).max() < 0.3
    assert peak(soft) - peak(loud) == pytest.approx(-12, abs=0.01)


def test_without_numbers_the_room_is_back_and_empty(pd):
    events = [(0.3, "envelope 0 0 100 0"), (0.6, "envelope")]
    output = FDN.play(pd, "-decay 20", noise(0.2, silence=1.8) + delayed(noise(2) * (
        np.arange(2 * RATE) < 480), 1000), events=events)
    assert peak(between(output + 1e-12, 0.5, 1)) < -120 and level(between(output, 1.7)) > -70


@pytest.mark.parametrize("words, cause", [
    ("0 0", "2 to 16 points"), ("0 0 100", "2 to 16 points"), ("1 0 " * 17, "2 to 16 points"),
    ("0 0 300 0 200 0", "point 3 comes before point 2")])
def test_a_bad_envelope_changes_nothing(pd, words, cause):
    result = FDN.send(pd, "-preset nonlin", f"envelope {words}", "dump")
    assert len(result.errors) == 1 and cause in result.errors[0]
    assert "envelope 0 0 280 0" in result.info
