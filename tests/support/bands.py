"""When the sound of a narrow band arrives, for responses that are chirps."""

import numpy as np


def band_envelope(channel, rate, hertz, width):
    """Through a Gaussian band with that standard deviation, which delays nothing."""
    size = 2 * len(channel)
    weights = np.exp(-0.5 * np.square((np.fft.fftfreq(size, 1 / rate) - hertz) / width))
    return np.abs(np.fft.ifft(np.fft.fft(channel, size) * weights))[:len(channel)]


def band_centre_ms(channel, rate, hertz, width):
    power = np.square(band_envelope(channel, rate, hertz, width))
    return 1000 * np.average(np.arange(len(power)), weights=power) / rate


def echo_period_ms(channel, rate, hertz, longest_ms):
    """The lag, from 10 ms on, at which that band is most like itself."""
    envelope = band_envelope(channel, rate, hertz, 80)
    likeness = np.fft.irfft(np.square(np.abs(np.fft.rfft(envelope, 2 * len(envelope)))))
    first = rate // 100
    return 1000 * (first + likeness[first:round(longest_ms * rate / 1000)].argmax()) / rate
