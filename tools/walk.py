"""The demo's walk: a source that goes once around the listener, clockwise from the front."""

from __future__ import annotations

import numpy as np

from audiofile import Audio
from harness import Event

ORDER = 3
CHANNELS = (ORDER + 1) ** 2
SECONDS = 8
RADIUS = 1.5  # m
LISTENER = (4, 5, 1.7)
ROOM_BOX = (f"halls/quadverb~ -ambi {ORDER} -preset classroom -room 9 11 3.5"
            f" -listener {' '.join(map(str, LISTENER))} -pattern 1 0.3")
HEAD_BOX = f"halls/binaural~ -ambi {ORDER}"
STEP_SECONDS = 0.025
FADE_SECONDS = 0.05


def sound(dry: Audio, rate: int) -> Audio:
    """The recording in mono, from its first sound, repeated or cut to last the walk."""
    mono = dry.mean(axis=0)
    start = np.argmax(np.abs(mono) >= np.abs(mono).max() / 100)
    length = SECONDS * rate
    fade = np.minimum(1, np.arange(length)[::-1] / (FADE_SECONDS * rate))
    return np.atleast_2d(np.resize(mono[start:], length) * fade)


def place(time: float) -> list[str]:
    """The messages that put the source where it is at that time, facing the listener."""
    azimuth = 360 * time / SECONDS
    angle = np.radians(azimuth)
    x, y, z = LISTENER + RADIUS * np.array([np.sin(angle), np.cos(angle), 0])
    return [f"source 1 {x:.3f} {y:.3f} {z}", f"aim 1 {azimuth - 180:.1f}"]


def steps() -> list[Event]:
    times = np.arange(0, SECONDS, STEP_SECONDS).tolist()
    return [(time, message) for time in times for message in place(time)]
