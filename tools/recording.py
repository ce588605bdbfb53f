"""Make a user's file fit to play or to match, and note what that took."""

from __future__ import annotations

import contextlib
import dataclasses
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import audiofile
import downmix
from audiofile import Audio, Sound, UnreadableFile

LEAST_RATE, MOST_RATE = 1000, 10**7  # beyond these, the reverbs' times are wrong
# Each integer scale claims the peaks from 42 dB under its full scale to 6 dB over it.
INTEGER_BITS = (16, 24, 32)
HIGHEST_PLAIN_PEAK = 2**8
HIGHEST_PLAIN_WHOLE_PEAK = 2**4  # whole numbers give a quieter integer recording away
UNUSED_CHANNEL = 10 ** (-40 / 20)  # relative to the file's peak


@dataclasses.dataclass(frozen=True)
class Recording:
    audio: Audio
    rate: int
    notes: list[str]


def as_stereo(path: Path) -> Recording:
    sound, notes = _load(path)
    if not LEAST_RATE <= sound.rate <= MOST_RATE:
        raise UnreadableFile(f"its rate, {sound.rate} Hz, is outside the reverbs' "
                             f"{LEAST_RATE} to {MOST_RATE} Hz")
    stereo, mixing_notes = downmix.to_stereo(sound)
    return Recording(stereo, sound.rate, notes + mixing_notes)


def as_response(path: Path) -> Recording:
    """The first channel in use. A sum of microphones would be a comb filter, not the room."""
    sound, notes = _load(path)
    peaks = np.abs(sound.audio).max(axis=1)
    channel = int(np.argmax(peaks >= UNUSED_CHANNEL * peaks.max()))
    if len(peaks) > 1:
        reason = ", the first with sound in it" if channel else ""
        notes.append(f"matching channel {channel + 1} of {len(peaks)}{reason}")
    return Recording(sound.audio[channel:channel + 1], sound.rate, notes)


def _load(path: Path) -> tuple[Sound, list[str]]:
    with _without_stderr():
        sound = audiofile.load(path)
    if not np.isfinite(sound.audio).all():
        raise UnreadableFile("some samples are NaN or infinite")
    full_scale, notes = _full_scale(sound.audio)
    if sound.truncated:
        seconds = sound.audio.shape[1] / sound.rate
        notes.append(f"the file is truncated or damaged; using the {seconds:.2f} s that it holds")
    elif sound.streamed:
        notes.append("the header gives no length; read to the end of the file")
    return dataclasses.replace(sound, audio=sound.audio / full_scale), notes


def _full_scale(audio: Audio) -> tuple[float, list[str]]:
    peak = float(np.abs(audio).max())
    if peak <= 1:
        return 1, []
    whole = np.array_equal(audio, np.round(audio))
    if peak <= (HIGHEST_PLAIN_WHOLE_PEAK if whole else HIGHEST_PLAIN_PEAK):
        return 1, [f"peaks {20 * np.log10(peak):.1f} dB over full scale; taken as it is, unclipped"]
    for bits in INTEGER_BITS:
        if peak <= 2**bits:
            return 2 ** (bits - 1), [f"floats at {bits}-bit scale; divided by {2 ** (bits - 1)}"]
    return peak, [f"floats beyond any integer scale; divided by their peak, {peak:.3g}"]


@contextlib.contextmanager
def _without_stderr() -> Iterator[None]:
    """The MP3 decoder prints warnings that are meant for its own developers."""
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
