"""Acoustic measures of a reverb. Audio is channels x samples, or one channel."""

from __future__ import annotations

import math

import numpy as np
from scipy import signal

from audiofile import Audio

OCTAVE_CENTRES = (125, 250, 500, 1000, 2000, 4000, 8000)
WOBBLE_SECONDS = 8


def decibels(amplitude: float) -> float:
    return -math.inf if amplitude == 0 else 20 * math.log10(amplitude)


def level(audio: Audio) -> float:
    """The root mean square, in dB."""
    return decibels(float(np.linalg.norm(audio)) / math.sqrt(audio.size))


def peak(audio: Audio) -> float:
    """The largest magnitude, in dB."""
    return decibels(float(np.abs(audio).max()))


def difference(audio: Audio, reference: Audio) -> float:
    """The level of what separates two signals, in dB relative to the reference."""
    return level(audio - reference) - level(reference)


def octave_band(audio: Audio, rate: int, centre: float, octaves: float = 1) -> Audio:
    half_width = math.sqrt(2**octaves)
    top = min(centre * half_width, 0.49 * rate)
    return _butterworth(audio, rate, 6, "bandpass", (centre / half_width, top))


def t30(response: Audio, rate: int, centre: float | None = None, octaves: float = 1) -> float:
    """The decay time in seconds, of one band or of all, as in ISO 3382.

    The energy still to come in all channels (Schroeder's backward integral) is followed from 5 to
    35 dB down, and the straight line through that stretch is extended to 60 dB.
    """
    if centre is not None:
        response = octave_band(response, rate, centre, octaves)
    energy = np.square(np.atleast_2d(response)).sum(axis=0)
    remaining = np.flip(np.flip(energy).cumsum()) / energy.sum()
    stretch = remaining[(remaining <= 10**-0.5) & (remaining >= 10**-3.5)]
    if len(stretch) < 2:
        raise ValueError("no decay to measure: the response is silent, not finite or too short")
    return -60 / (rate * _slope(10 * np.log10(stretch)))


def echo_density(channel: Audio, rate: int) -> tuple[Audio, Audio]:
    """Times in ms, about one apart, and Abel and Huang's normalised echo density at each.

    It is the share of a 20 ms window that lies beyond one standard deviation, over the share that
    Gaussian noise has there: near 0 for single echoes, and 1 for noise.
    """
    weights = np.hanning(round(rate / 50))
    weights /= weights.sum()
    starts = np.arange(0, len(channel) - len(weights) + 1, rate // 1000)
    shares = []
    for start in starts:
        energy = np.square(channel[start:start + len(weights)])
        shares.append(weights[energy > np.dot(weights, energy)].sum())
    gaussian_share = math.erfc(1 / math.sqrt(2))
    return (starts + len(weights) / 2) * 1000 / rate, np.array(shares) / gaussian_share


def mixing_time(response: Audio, rate: int) -> float:
    """How many ms the first channel's echoes take to fuse, or infinity if over a second.

    The clock starts at the first sample within 60 dB of the peak. It stops at the first density
    of 0.9 that no relapse under 0.6 follows.
    """
    magnitude = np.abs(np.atleast_2d(response)[0])
    onset = np.flatnonzero(magnitude > magnitude.max() / 1000)[0]
    times, density = echo_density(magnitude[onset:onset + rate], rate)
    last_relapse = times[density < 0.6].max(initial=0)
    return float(times[(density >= 0.9) & (times > last_relapse)].min(initial=math.inf))


def ringing(response: Audio, rate: int, decay: float = 2) -> float:
    """The roughness of the first channel's late spectrum, in dB.

    Each 4 Hz bin from 300 Hz to 4 kHz is set against the mean of those within 6% of it, and this
    is the standard deviation. Lasting modes raise it above the 1.7 of noise. That is for a
    decay of 2 s: a shorter one has wider bins, and the mean takes in at least four on each side.
    """
    tail = _late_tail(response, rate, decay)[0]
    hertz, power = signal.welch(tail, fs=rate, nperseg=round(rate * decay / 8))
    judged = (hertz > 300) & (hertz < 4000)
    centres, least_reach = hertz[judged], 36 / decay
    first = np.searchsorted(hertz, np.minimum(centres / 1.06, centres - least_reach), side="right")
    last = np.searchsorted(hertz, np.maximum(centres * 1.06, centres + least_reach), side="left")
    running_sum = np.append(0, power.cumsum())
    local_mean = (running_sum[last] - running_sum[first]) / (last - first)
    return float((10 * np.log10(power[judged] / local_mean)).std())


def repetition(response: Audio, rate: int, decay: float = 2) -> float:
    """How like itself the first channel's tail is, from 0 to 1, at any shift of 2 ms or more.

    A loop that can be heard as one raises it above the 0.03 of noise.
    """
    tail = _steady_tail(response, rate, start=decay / 20, seconds=0.6 * decay, top=8000)[0]
    by_shift = np.fft.irfft(np.square(np.abs(np.fft.rfft(tail, 2 * len(tail)))))
    return float(np.abs(by_shift[round(0.002 * rate):len(tail)]).max() / by_shift[0])


def wobble(output: Audio, rate: int, hertz: float) -> tuple[float, float]:
    """How far a held sine strays in the first channel's last 8 s: in cents, and in dB.

    Each is a root mean square: of the spectrum's distance from the note, within 170 cents, and of
    the envelope's from its mean. A steady 440 Hz has 0.4 cents, from the window, and 0 dB.
    """
    if output.shape[-1] < WOBBLE_SECONDS * rate:
        raise ValueError(f"the output must last {WOBBLE_SECONDS} s")
    held = np.atleast_2d(output)[0, -WOBBLE_SECONDS * rate:]
    bins, power = signal.periodogram(held, fs=rate, window="blackmanharris")
    near = (bins > hertz * 2 ** (-170 / 1200)) & (bins < hertz * 2 ** (170 / 1200))
    detuning = 1200 * np.log2(bins[near] / hertz)
    cents = math.sqrt(np.dot(np.square(detuning), power[near]) / power[near].sum())
    margin = rate // 4  # the analytic signal is wrong near its ends
    envelope = np.abs(signal.hilbert(held))[margin:-margin]
    return cents, float((20 * np.log10(np.maximum(envelope, 1e-12))).std())


def coherence(response: Audio, rate: int, decay: float = 2) -> float:
    """How alike the two most similar channels' tails are, from 0 to 1, at shifts of up to 1 ms."""
    tails = _late_tail(response, rate, decay)
    norms = np.sqrt(np.square(tails).sum(axis=1))
    likeness = np.zeros((len(tails), len(tails)))
    for shift in range(rate // 1000 + 1):
        products = np.inner(tails[:, :tails.shape[1] - shift], tails[:, shift:])
        likeness = np.maximum(likeness, np.abs(products) / np.outer(norms, norms))
    np.fill_diagonal(likeness, 0)
    return float(likeness.max())


def mono_loss(response: Audio, rate: int, width: int = 10) -> float:
    """The deepest hole in the sum of the channels, in dB against the sum of their powers.

    It is looked for in steps of `width` Hz, from 60 Hz to 5 kHz. At 10 Hz, noise has about -8.
    """
    spectra = np.fft.rfft(response, 4 * rate)[:, 4 * 60:4 * 5000]
    window = np.ones(4 * width)
    summed = np.convolve(np.square(np.abs(spectra.sum(axis=0))), window, "valid")
    apart = np.convolve(np.square(np.abs(spectra)).sum(axis=0), window, "valid")
    return float(10 * np.log10((summed / apart).min()))


def click(output: Audio, rate: int, after: float) -> float:
    """The loudest thing over 4 kHz once `after` seconds have passed, in dB relative to the peak.

    Feed the reverb a low sine: then only a discontinuity puts anything up there.
    """
    treble = _butterworth(output, rate, 8, "highpass", 4000)
    return peak(treble[..., round(after * rate):]) - peak(output)


def _butterworth(
    audio: Audio, rate: int, order: int, kind: str, edges: float | tuple[float, float]
) -> Audio:
    sections = signal.butter(order, edges, btype=kind, output="sos", fs=rate)
    return np.asarray(signal.sosfilt(sections, audio))


def _slope(values: Audio) -> float:
    """The least-squares change from one value to the next."""
    steps = np.arange(len(values)) - (len(values) - 1) / 2
    return float(np.sum(steps * values) / np.sum(steps * steps))


def _late_tail(response: Audio, rate: int, decay: float) -> Audio:
    """From 9 to 39 dB down: for a decay of 2 s, from 0.3 to 1.3 s."""
    return _steady_tail(response, rate, start=0.15 * decay, seconds=decay / 2, top=5000)


def _steady_tail(response: Audio, rate: int, start: float, seconds: float, top: float) -> Audio:
    """A stretch, from 200 Hz to `top`, made level so that its end counts as its start."""
    slices = 20
    first, slice_length = round(start * rate), round(seconds * rate) // slices
    end = first + slices * slice_length
    if response.shape[-1] < end:
        raise ValueError(f"the response must last {start + seconds:.3g} s")
    tail = _butterworth(np.atleast_2d(response)[:, :end], rate, 4, "bandpass", (200, top))
    tail = tail[:, first:]
    log_amplitudes = np.log([np.linalg.norm(part) for part in np.hsplit(tail, slices)])
    nepers_per_sample = _slope(log_amplitudes) / slice_length
    return np.asarray(tail / np.exp(nepers_per_sample * np.arange(end - first)))
