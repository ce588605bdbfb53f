"""irmeter with several channels, against theory and NumPy."""

import numpy as np
import pytest
from scipy.signal import butter, fftconvolve, sosfilt

from catalogue import RATE
from rooms import ANSWER, CENTRES, JUDGED, PAIR_ANSWER, POINTS, decay, hiss, work

LEAD = 2 * RATE // 1000
LEFT, OTHER = decay(1), decay(1, seed=1)


def measure(pd, channels, message="bang", rate=RATE, points=POINTS):
    arrays = {f"in{index}": channel for index, channel in enumerate(channels)}
    return work(pd, {**arrays, "out": points}, f"samplerate {rate}", message,
                box=f"halls/irmeter {' '.join(arrays)}")


def octave(signal, centre, rate=RATE):
    edges = centre / np.sqrt(2), centre * np.sqrt(2)
    return sosfilt(butter(6, edges, "bandpass", fs=rate, output="sos"), signal)


def iacc(pair, centre, rate):
    """Early and late, as ISO 3382-1 writes them, over every sample."""
    start = min(np.argmax(np.abs(ear) >= np.abs(ear).max() / 10) for ear in pair)
    reach = rate // 1000
    left, right = (np.pad(octave(ear[start:], centre, rate), reach) for ear in pair)
    split = reach + round(rate * (0.08 + 1.5 * np.sqrt(2) / centre))  # with the filter's delay
    return [max(abs(left[a:b] @ right[a + lag:b + lag]) for lag in range(-reach, reach + 1))
            / np.sqrt((left[a:b] @ left[a:b]) * (right[a:b] @ right[a:b]))
            for a, b in ((reach, split), (split, len(left) - reach))]


@pytest.mark.parametrize("rate", [32000, 48000, 96000])
def test_iacc_is_that_of_the_standards_formula(pd, rate):
    left, other = decay(0.8, rate), decay(0.8, rate, seed=1)
    alike = np.exp(-np.arange(len(left)) / (0.1 * rate))
    pair = [np.pad(left, (40, 0)), np.pad(alike * left + 0.4 * other, (30, 10))]
    reading = measure(pd, pair, rate=rate)
    assert reading.errors == [] and reading.names == PAIR_ANSWER
    for centre, *got in zip(CENTRES, reading["iacc-early"], reading["iacc-late"]):
        wanted = iacc(pair, centre, rate) if centre < 0.47 * rate else [0, 0]
        assert got == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("lag, gain", [(0, 1), (48, -1e-6), (-31, 100)])
def test_a_copy_within_a_millisecond_has_an_iacc_of_1(every_pd, lag, gain):
    reading = measure(every_pd, [np.pad(LEFT, (100, 100)), gain * np.pad(LEFT, (100 + lag, 0))])
    for name in "iacc-early", "iacc-late":
        assert reading[name][JUDGED] == pytest.approx(1, abs=0.03)


def test_a_copy_that_comes_later_has_a_low_iacc(pd):
    assert measure(pd, [LEFT, np.pad(LEFT, (96, 0))])["iacc-late"][7:].max() < 0.2


@pytest.mark.parametrize("early, late", [(0.9, 0.3), (0.4, 0.8)])
def test_iacc_is_the_share_that_the_channels_have_in_common(pd, early, late):
    share = np.where(np.arange(len(LEFT)) < 0.08 * RATE, early, late)
    reading = measure(pd, [LEFT, share * LEFT + np.sqrt(1 - share**2) * OTHER])
    assert reading["iacc-early"][7:] == pytest.approx(early, abs=0.06)
    assert reading["iacc-late"][7:] == pytest.approx(late, abs=0.06)


def test_the_noise_after_the_decay_is_no_part_of_iacc(pd):
    short = decay(0.5, length=6)
    reading = measure(pd, [short + hiss(len(short), -35, seed) for seed in (1, 2)])
    assert reading["iacc-late"][4:].min() > 0.95  # with all that noise it would be 0.68


@pytest.mark.parametrize("count", [2, 3, 64])
def test_copies_measure_as_one_does(pd, count):
    sound = decay(0.3, 8000)
    one, many = (measure(pd, [sound] * copies, rate=8000) for copies in (1, count))
    assert many.names == (PAIR_ANSWER if count == 2 else ANSWER)
    for name in ANSWER[:-1]:
        assert many[name] == pytest.approx(one[name], abs=0.011)


def test_the_energies_of_channels_of_any_length_add_up(pd):
    channels = [np.pad(decay(0.4), (4800, 0)), 0.2 * decay(1.5, seed=1), 0.5 * decay(0.8, seed=2)]
    length = max(map(len, channels))
    power = sum(octave(np.pad(each, (0, length - len(each))), 2000) ** 2 for each in channels)
    curve = 10 * np.log10(power[::-1].cumsum()[::-1] / power.sum())
    wanted = curve[np.arange(POINTS) * length // POINTS]
    assert measure(pd, channels, "curve out 2000").plot[wanted > -50] == pytest.approx(
        wanted[wanted > -50], abs=0.5)
    span = np.flatnonzero((curve <= -5) & (curve >= -35))
    assert measure(pd, channels)["t30"][6] == pytest.approx(
        -60 / np.polyfit(span / RATE, curve[span], 1)[0], rel=0.03)


def test_the_relief_adds_the_channels_and_the_density_is_their_mean(pd):
    low, high = octave(LEFT, 250), octave(OTHER, 4000)
    both, mixed = (measure(pd, channels, "relief out", points=300).plot.reshape(30, 10)
                   for channels in ([low, high], [low + high]))
    assert both[[10, 22], :5] == pytest.approx(mixed[[10, 22], :5], abs=0.5)
    sparse = OTHER * (np.arange(len(OTHER)) % 50 == 0)
    sparse[0] = 3
    dense, thin, pair = (measure(pd, channels, "density out").plot
                         for channels in ([LEFT], [sparse], [LEFT, sparse]))
    assert pair[1:] == pytest.approx((dense + thin)[1:] / 2, abs=1e-5)


@pytest.mark.parametrize("points", [7, 5000])
def test_the_peaks_are_the_highest_of_any_channel(pd, points):
    channels = [LEFT[:35000], -3 * OTHER[:35000] * np.linspace(0, 1, 35000)]
    highest = np.abs(channels).max(axis=0).reshape(points, -1).max(axis=1)
    assert measure(pd, channels, "peaks out", points=points).plot == pytest.approx(
        20 * np.log10(highest / highest.max()), abs=0.001)


def test_each_channel_has_its_own_direct_sound(pd):
    click = np.linalg.norm(LEFT) * 10 ** (6 / 20)
    channels = [np.concatenate([np.zeros(late), [click], np.zeros(200), tail])
                for late, tail in ((6000, LEFT), (100, OTHER))]
    assert measure(pd, channels)["direct"] == pytest.approx(6, abs=0.2)


@pytest.mark.parametrize("words, bad", [
    ("is silent", np.zeros(RATE)), ("holds NaN", np.append(OTHER, np.nan)),
    ("is over a minute", np.ones(61 * 8000)), ("is no impulse response", hiss(len(LEFT), -40))])
def test_a_bad_channel_is_named(pd, words, bad):
    reading = measure(pd, [LEFT, bad, OTHER], rate=8000 if "minute" in words else RATE)
    error, = reading.errors
    assert f"'in1' {words}" in error and reading.results == []


@pytest.fixture
def sweep(pd):
    return work(pd, {"out": RATE}, "sweep out").plot


def deconvolve(pd, sweep, takes):
    """Also returns the responses."""
    outs = [f"out{index}" for index in range(len(takes))]
    arrays = {f"take{index}": take for index, take in enumerate(takes)}
    reading = work(pd, {"sweep": sweep, **arrays, **dict.fromkeys(outs, RATE // 2)},
                   f"set {' '.join(outs)}", f"deconvolve sweep {' '.join(arrays)}", kept=outs)
    return reading, reading.plot.reshape(len(takes), -1)


@pytest.mark.parametrize("lags", [(5000, 5001), (5013, 5000), (900, 333, 4000, 334)])
def test_the_channels_keep_their_times_and_levels(every_pd, sweep, lags):
    gains = [0.5, -0.01, 0.2, 0.1][:len(lags)]
    takes = [gain * np.pad(sweep, (lag, RATE // 2 * (1 + index)))
             for index, (lag, gain) in enumerate(zip(lags, gains))]
    reading, responses = deconvolve(every_pd, sweep, takes)
    assert reading.errors == [] and reading.names == ["latency", "peak", "range", "done"]
    peaks = np.abs(responses).argmax(axis=1)
    assert list(peaks) == [LEAD + lag - min(lags) for lag in lags]
    assert responses[range(len(lags)), peaks] == pytest.approx(gains, rel=0.05)
    assert reading["latency"] == pytest.approx(1000 * min(lags) / RATE, abs=0.01)
    assert reading["peak"] == pytest.approx(-6.02, abs=0.05)


def test_a_measured_pair_is_the_rooms_pair(pd, sweep):
    rooms = [np.pad(np.append(8, decay(0.2, seed=seed)), (late, 0))
             for seed, late in ((1, 29), (2, 0))]
    takes = [np.pad(fftconvolve(sweep, each), (700, RATE // 2)) for each in rooms]
    _, responses = deconvolve(pd, sweep, takes)
    for each, response in zip(rooms, responses):
        assert np.corrcoef(each, response[LEAD:][:len(each)])[0, 1] > 0.98


def test_the_range_is_the_worst_and_a_dropout_names_its_channel(pd, sweep):
    clean = np.pad(sweep, (0, RATE))
    noisy = clean + hiss(len(clean), -30)
    assert (deconvolve(pd, sweep, [clean, noisy, clean])[0]["range"]
            == deconvolve(pd, sweep, [noisy])[0]["range"])
    reading, _ = deconvolve(pd, sweep, [clean, np.delete(clean, range(24000, 24100)), clean])
    assert "dropout" in reading.names and "in channel 2" in reading.remarks[0]


@pytest.mark.parametrize("words, bad", [("is silent", np.zeros(2 * RATE)),
                                        ("holds no", hiss(2 * RATE, -40))])
def test_a_bad_recording_is_named_and_no_response_is_written(pd, sweep, words, bad):
    reading, responses = deconvolve(pd, sweep, [np.pad(sweep, (0, RATE)), bad])
    error, = reading.errors
    assert f"'take1' {words}" in error and np.all(responses == 0.5)


@pytest.mark.parametrize("messages, words", [
    (["set a b", "deconvolve sweep c"], "2, not 1"), (["set a 1"], "takes"),
    (["set a a", "deconvolve sweep c d"], "'a' is named twice"),
    (["set a b", "deconvolve sweep c b"], "'b' is the one to be measured"),
    (["set a b", "curve b"], "'b' is the one to be measured"),
    (["set out no", "bang"], "'no' does not exist"), (["set" + " a" * 65], "the most is 64")])
def test_a_bad_request_gets_one_error(pd, messages, words):
    error, = work(pd, {"out": LEFT}, *messages).errors
    assert words in error
