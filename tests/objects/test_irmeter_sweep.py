"""irmeter's sweep, deconvolution and relief, against theory and SciPy."""

import re

import numpy as np
import pytest
from scipy.signal import butter, chirp, fftconvolve, hilbert, resample, sosfilt

from catalogue import RATE
from measures import OCTAVE_CENTRES, octave_band
from rooms import decay, hiss, room, shaped_room, work

ANSWER = ["latency", "peak", "range", "done"]
LEAD = 2 * RATE // 1000
THIRDS = 1000 * 2 ** (np.arange(-16, 14) / 3)


def sweep_of(pd, seconds, rate=RATE):
    reading = work(pd, {"out": round(seconds * rate)}, f"samplerate {rate}", "sweep out",
                   box="halls/irmeter")
    assert reading.errors == [] and reading.results == ["done"]
    return reading.plot


def deconvolve(pd, sweep, recording, size=RATE, rate=RATE):
    reading = work(pd, {"sweep": sweep, "take": recording, "out": size}, f"samplerate {rate}",
                   "deconvolve sweep take")
    assert reading.errors == [] and reading.names == ANSWER and len(reading.plot) == size
    assert reading.remarks == []
    return reading


def overtones(sweep, second, third):
    """Oversampled, since a speaker does not alias."""
    fine = resample(sweep, 4 * len(sweep))
    return resample(second * fine**2 + third * fine**3, len(sweep))


def distorted(sweep):
    """Harmonics at about -20 dB."""
    return sweep + overtones(sweep, 0.2, -0.3)


def recorded(played, response, latency, noise_db=-60):
    """It peaks at -6 dB, and the noise is against that."""
    take = np.pad(fftconvolve(played, response), (latency, RATE // 2))
    return 0.5 * (take / np.abs(take).max() + hiss(len(take), noise_db))


def in_jnds(response):
    """T30, EDT, C80 and centre time by octave, in units of what can just be heard."""
    time, rows = np.arange(len(response)) / RATE, []
    for centre in OCTAVE_CENTRES:
        power = octave_band(response, RATE, centre) ** 2
        power -= power[-len(power) // 3:].mean()  # the noise
        left = power[::-1].cumsum()[::-1] / power.sum()
        curve = 10 * np.log10(left[:np.argmax(left < 10 ** -3.5)])
        spans = np.flatnonzero(curve <= -5), np.flatnonzero((curve <= -0.1) & (curve >= -10))
        rows.append([*(np.log(-np.polyfit(s, curve[s], 1)[0]) / 0.05 for s in spans),
                     10 * np.log10(1 / left[round(0.08 * RATE)] - 1),
                     np.average(time, weights=power) / 0.01])
    return np.array(rows)


def gain_db(response, low, high, rate=RATE):
    hertz = np.fft.rfftfreq(len(response), 1 / rate)
    return 20 * np.log10(np.abs(np.fft.rfft(response))[(hertz >= low) & (hertz <= high)])


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
def test_the_sweep_is_exponential_and_faded(pd, rate):
    sweep = sweep_of(pd, 3, rate)
    hertz = np.diff(np.unwrap(np.angle(hilbert(sweep)))) * rate / (2 * np.pi)
    middle = np.arange(rate // 2, 5 * rate // 2)
    slope, start = np.polyfit(middle, np.log(hertz[middle]), 1)
    assert np.exp([start, start + slope * len(sweep)]) == pytest.approx([20, 0.49 * rate], rel=0.01)
    assert 0.999 < np.abs(sweep).max() <= 1
    assert np.abs(sweep[:rate // 500]).max() < 0.01 and np.abs(sweep[-rate // 4000:]).max() < 0.01


@pytest.mark.parametrize("latency, gain", [(0, 1), (12345, -0.01), (2 * RATE, 30)])
def test_a_wire_gives_an_impulse_of_its_gain(every_pd, latency, gain):
    sweep = sweep_of(every_pd, 2)
    reading = deconvolve(every_pd, sweep, gain * np.pad(sweep, (latency, RATE // 2)))
    assert reading.plot[LEAD] == pytest.approx(gain, rel=0.03)
    assert gain_db(reading.plot / gain, 20, 20000) == pytest.approx(0, abs=0.1)
    assert reading["latency"] == pytest.approx(1000 * latency / RATE, abs=0.01)
    assert reading["peak"] == pytest.approx(20 * np.log10(abs(gain)), abs=0.01)
    assert not reading.plot[RATE // 2 + 2 * LEAD:].any()


@pytest.mark.parametrize("shape, seconds", [("even", 0.4), ("swelling", 1.5), ("sparse", 3)])
def test_a_room_comes_back_through_latency_noise_and_distortion(pd, shape, seconds):
    sweep, response = sweep_of(pd, 8), shaped_room(shape, seconds, RATE)
    reading = deconvolve(pd, sweep, recorded(distorted(sweep), response, 9000), len(response))
    onset = np.argmax(np.abs(response) >= np.abs(response).max() / 10)
    assert reading["latency"] == pytest.approx(1000 * (9000 + onset) / RATE, abs=4)
    placed = np.pad(response, (9000, 0))[round(reading["latency"][0] * RATE / 1000) - LEAD:]
    assert in_jnds(reading.plot) == pytest.approx(in_jnds(placed), abs=0.5)


def test_harmonics_are_cut_even_where_they_are_within_20_db(pd):
    """The square's constant part is no harmonic, and no speaker radiates it."""
    sweep = sweep_of(pd, 4)
    harmonic = overtones(sweep, 0.7, 0)
    harmonic = sosfilt(butter(4, 40, "highpass", fs=RATE, output="sos"), harmonic)
    clean, dirty = (deconvolve(pd, sweep, np.pad(played, (RATE, RATE)))
                    for played in (sweep, sweep + harmonic))
    assert dirty["latency"] == pytest.approx(1000, abs=0.1)
    assert gain_db(dirty.plot - clean.plot, 100, 16000).max() < -40


@pytest.mark.parametrize("method", ["linear", "logarithmic"])
def test_a_users_own_sweep_with_silence_round_it_and_an_offset(pd, method):
    time = np.arange(3 * RATE) / RATE
    sweep = np.pad(0.3 * chirp(time, 50, 3, 16000, method, phi=-90), (RATE // 2, 2 * RATE))
    echo = np.zeros(2000)
    echo[[700, 1900]] = 0.5, 0.2
    reading = deconvolve(pd, sweep, fftconvolve(sweep, echo)[:len(sweep)] + 0.05)
    assert gain_db(reading.plot, 100, 15000) == pytest.approx(
        gain_db(np.pad(echo, (0, RATE - len(echo))), 100, 15000), abs=0.3)
    assert reading["latency"] == pytest.approx(700_000 / RATE, abs=0.2)


@pytest.mark.parametrize("noise_db", [-60, -30, -10])
def test_range_is_the_loudest_10_ms_over_the_noise(pd, noise_db):
    sweep = sweep_of(pd, 3)
    reading = deconvolve(pd, sweep, recorded(sweep, decay(0.5, length=2), 500, noise_db), 2 * RATE)
    power = np.square(np.roll(reading.plot, -LEAD)).reshape(-1, RATE // 100).mean(axis=1)
    wanted = 10 * np.log10(power.max() / power[150:-1].mean())
    assert reading["range"] == pytest.approx(wanted, abs=1)
    assert reading["latency"] == pytest.approx(500_000 / RATE, abs=1)


DROPOUT = RATE // 20
DROPOUTS = {
    "lost": lambda x, at: np.delete(x, np.s_[at:at + DROPOUT]),
    "zeroed": lambda x, at: np.concatenate([x[:at], np.zeros(DROPOUT), x[at + DROPOUT:]]),
    "overwritten": lambda x, at: np.concatenate([x[:at], x[at - DROPOUT:at], x[at + DROPOUT:]]),
    "repeated": lambda x, at: np.concatenate([x[:at], x[at - DROPOUT:]]),
    "paused": lambda x, at: np.concatenate([x[:at], np.zeros(DROPOUT), x[at:]])}


def warning_of(pd, sweep, take):
    """The response is written all the same."""
    reading = work(pd, {"sweep": sweep, "take": take, "out": RATE}, "deconvolve sweep take")
    assert reading.errors == [] and reading.names == [*ANSWER[:-1], "dropout", "done"]
    assert not np.any(reading.plot == 0.5)
    warning, = reading.remarks
    assert "dropout" in warning
    return warning


@pytest.mark.parametrize("kind", DROPOUTS)
@pytest.mark.parametrize("seconds", [0.7, 2.9])
def test_a_dropout_in_the_recording_is_warned_of_with_its_time(pd, kind, seconds):
    sweep = sweep_of(pd, 5)
    take = DROPOUTS[kind](recorded(sweep, decay(0.6), 9000, -70), round(seconds * RATE))
    told = re.search(r"at ([\d.]+) s", warning_of(pd, sweep, take))
    assert float(told[1]) == pytest.approx(seconds + 0.025, abs=0.04)


@pytest.mark.parametrize("kind, way", [("lost", "earlier"), ("paused", "later")])
def test_a_dropout_on_the_way_to_the_speaker_shows_through_noise(pd, kind, way):
    sweep = sweep_of(pd, 5)
    take = recorded(DROPOUTS[kind](sweep, 3 * RATE), decay(0.6), 9000, -25)
    told = re.search(rf"about (\d+) Hz it arrives (\d+) ms {way}", warning_of(pd, sweep, take))
    assert float(told[1]) == pytest.approx(20 * (0.49 * RATE / 20) ** (3 / 5), rel=0.35)
    assert float(told[2]) == pytest.approx(50, abs=4)


@pytest.mark.parametrize("shape, seconds", [("even", 0.3), ("swelling", 2), ("sparse", 2)])
@pytest.mark.parametrize("flaw", ["none", "noise", "speaker", "clipping", "buzz"])
def test_a_whole_recording_gets_no_warning(pd, shape, seconds, flaw):
    sweep = sweep_of(pd, 2)
    take = recorded(np.clip(sweep, -0.5, 0.5) if flaw == "speaker" else sweep,
                    shaped_room(shape, seconds, RATE), 5000, -35 if flaw == "noise" else -120)
    if flaw == "clipping":
        take = np.clip(take, -0.25, 0.25)
    if flaw == "buzz":
        take += 0.02 * (np.arange(len(take)) * 50 / RATE % 1)
    deconvolve(pd, sweep, take)


def test_the_longest_recording(pd):
    sweep = sweep_of(pd, 2_000_000 / RATE)
    reading = deconvolve(pd, sweep, np.pad(sweep, (1000, 2**21 - 1000 - len(sweep))))
    assert gain_db(reading.plot, 30, 20000) == pytest.approx(0, abs=0.1)


SWEEP = chirp(np.arange(RATE) / RATE, 20, 1, 20000, "logarithmic", phi=-90)
TAKE = np.pad(SWEEP, (100, RATE))
GOOD = {"sweep": SWEEP, "take": TAKE, "out": RATE}
BAD = [
    ("sweep", np.zeros(RATE), "is silent"), ("take", 0 * TAKE, "is silent"),
    ("sweep", np.append(SWEEP, np.nan), "holds NaN"),
    ("take", np.append(TAKE, np.inf), "holds NaN"),
    ("sweep", SWEEP[:2000], "is too short"), ("take", SWEEP, "is too short"),
    ("take", np.pad(SWEEP, (RATE // 2, 0)), "is too short"), ("out", 100, "is too short"),
    ("sweep", 2**21 + 1, "is too long"), ("take", 2**21 + 1, "is too long"),
    ("take", TAKE[RATE // 4:], "does not hold the start"),
    ("take", hiss(2 * RATE, -40), "holds no"), ("take", 2 * RATE, "holds no"),
    ("take", np.sin(0.05 * np.arange(2 * RATE)), "holds no"),
    ("take", np.pad(decay(0.3), (RATE, RATE)), "holds no")]


@pytest.mark.parametrize("name, content, words", BAD,
                         ids=[f"{name} {words}" for name, _, words in BAD])
def test_a_bad_array_gets_one_error_and_the_old_response_stays(pd, name, content, words):
    reading = work(pd, {**GOOD, name: content}, "deconvolve sweep take", "bang")
    assert len(reading.errors) == 1 and f"'{name}' {words}" in reading.errors[0]
    assert reading.results == [] and np.all(reading.plot == 0.5)


@pytest.mark.parametrize("seconds, way", [(2, -1), (3, 1)], ids=["falling", "longer"])
def test_a_recording_of_another_sweep_is_refused(pd, seconds, way):
    take = np.pad(sweep_of(pd, seconds)[::way], (RATE, 2 * RATE))
    reading = work(pd, {**GOOD, "sweep": sweep_of(pd, 2), "take": take}, "deconvolve sweep take")
    assert len(reading.errors) == 1 and "'take' holds no" in reading.errors[0]


@pytest.mark.parametrize("message, size, words", [
    ("deconvolve no take", RATE, "'no' does not"), ("deconvolve sweep no", RATE, "'no' does not"),
    ("deconvolve sweep sweep", RATE, "is the sweep"), ("deconvolve out take", RATE, "name another"),
    ("deconvolve sweep out", RATE, "name another"), ("deconvolve sweep", RATE, "takes"),
    ("deconvolve sweep 1", RATE, "takes"), ("sweep", RATE, "takes"),
    ("sweep no", RATE, "'no' does"),
    ("sweep out", 1000, "too short"), ("sweep out", 2_000_001, "too long"),
    ("relief out", RATE, "name another"), ("relief tiny", RATE, "'tiny' is too short")])
def test_a_bad_request_gets_one_error(pd, message, size, words):
    reading = work(pd, {**GOOD, "out": size, "tiny": 29}, message)
    assert len(reading.errors) == 1 and words in reading.errors[0] and reading.results == []


@pytest.mark.parametrize("message, name", [*(("deconvolve sweep take", name) for name in GOOD),
                                           ("sweep take", "take")])
def test_an_array_resized_during_the_work(pd, message, name):
    reading = work(pd, GOOD, message, later=[(4, f"{name} resize 10")])
    assert len(reading.errors) == 1 and f"'{name}' was resized" in reading.errors[0]
    assert reading.results == []


def test_what_is_asked_along_with_it_measures_the_new_response(pd):
    arrays = {"sweep": SWEEP, "take": recorded(SWEEP, decay(0.5), 0, -100), "out": decay(1)}
    reading = work(pd, arrays, "bang", "deconvolve sweep take", "bang")
    times = [float(line.split()[7]) for line in reading.results if line.startswith("t30")]
    assert times == pytest.approx([1, 0.5], rel=0.07)


@pytest.mark.parametrize("rate", [8000, 48000, 192000])
def test_relief(pd, rate):
    response, points = np.pad(room(2, rate), (rate // 10, 0)), 40
    reading = work(pd, {"room": response, "out": 30 * points + 7}, f"samplerate {rate}",
                   "relief out", box="halls/irmeter room")
    assert reading.errors == [] and reading.results == ["done"]
    assert np.all(reading.plot[30 * points:] == -120)
    audible = sosfilt(np.tile(butter(2, 20, "highpass", fs=rate, output="sos"), (2, 1)), response)
    for centre, got in zip(THIRDS, reading.plot[:30 * points].reshape(30, points)):
        if centre >= 0.47 * rate:
            assert np.all(got == -120)
            continue
        edges = centre * 2 ** (np.array([-1, 1]) / 6)
        band = sosfilt(butter(3, edges, "bandpass", fs=rate, output="sos"), response)
        left = np.square(band)[::-1].cumsum()[::-1] / np.sum(audible**2)
        wanted = 10 * np.log10(left[np.arange(points) * len(response) // points])
        clear = wanted > wanted[0] - 35
        assert got[clear] == pytest.approx(wanted[clear], abs=0.5)


def test_a_relief_leaves_the_measures_as_they_are(pd):
    arrays = {"room": room(1), "out": 300}
    alone = work(pd, arrays, "bang", "curve out", box="halls/irmeter room")
    after = work(pd, arrays, "relief out", "bang", "curve out", box="halls/irmeter room")
    assert after.results[1:] == alone.results and np.array_equal(after.plot, alone.plot)
