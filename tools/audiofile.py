"""Read and write sound files through libsndfile. Audio is channels x samples, full scale at 1."""

from __future__ import annotations

import contextlib
import io
import os
import re
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray

import headers

Audio = NDArray[np.floating[Any]]

BLOCK_FRAMES = 1 << 16
UNKNOWN_FRAMES = 2**63 - 1
SFC_GET_CHANNEL_MAP_INFO = 0x1100
# libsndfile tells of missing sound only in its log.
_SIZES_IN_LOG = re.compile(r"^ *(?:data|SSND|riff|Data Size) *: (\d+) \(should be (\d+)\)", re.M)
_RF64_FRAMES_IN_LOG = re.compile(r"frame count (\d+) does not match .* chunk of (\d+)")


class UnreadableFile(Exception):
    """Its text names the cause, in words for the person who chose the file."""


@dataclass(frozen=True)
class Sound:
    audio: Audio
    rate: int
    container: str  # libsndfile's name for it, such as "OGG"
    speakers: list[int]  # an SF_CHANNEL_MAP value for each channel, if the file names them
    truncated: bool
    streamed: bool  # the header gave no length


class _Stream(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Or soundfile seeks after each read, which fails at the end of a streamed FLAC."""
        return False


def read(path: Path) -> tuple[Audio, int]:
    """The audio and sample rate of a file that must be whole."""
    sound = load(path)
    if sound.truncated:
        raise UnreadableFile("the file is truncated")
    return sound.audio, sound.rate


def write(path: Path, audio: Audio, rate: int) -> None:
    """Write 24-bit WAV. The audio must lie within full scale."""
    # Through memory, so that a failure is an OSError, with its cause.
    content = io.BytesIO()
    soundfile.write(content, audio.T, rate, "PCM_24", format="WAV")
    path.write_bytes(content.getbuffer())


def load(path: Path) -> Sound:
    """As much of the file as can be decoded."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise UnreadableFile(str(error.strerror).lower()) from error
    try:
        return _decode(io.BytesIO(content), content)
    except UnreadableFile:
        for mended, truncated in headers.with_true_length(content):
            try:
                return _decode(io.BytesIO(mended), mended, truncated, streamed=not truncated)
            except UnreadableFile:
                continue
        if path.suffix.lower() == ".mp3" and path.is_file():
            # Only given this name does libsndfile search past padding for the first frame.
            with contextlib.suppress(UnreadableFile):
                return _decode(os.fsencode(path), content)
        raise


def _decode(
    source: io.BytesIO | bytes, content: bytes, truncated: bool = False, streamed: bool = False
) -> Sound:
    try:
        file = _Stream(source)
    except soundfile.LibsndfileError as error:
        raise UnreadableFile(headers.why_refused(content, error.error_string)) from error
    with file:
        audio, failed = _read_to_end(file)
        estimated = file.format == "MP3" and not headers.mp3_gives_length(content)
        if estimated:
            piped = _read_through_pipe(headers.mp3_frames(content))
            audio, failed = (piped, False) if piped.size > audio.size else (audio, failed)
        unknown = file.frames == UNKNOWN_FRAMES
        truncated |= failed or (audio.shape[1] < file.frames and not unknown and not estimated)
        streamed |= unknown
        for claimed, found in _SIZES_IN_LOG.findall(file.extra_info):
            if headers.is_placeholder(int(claimed)):
                streamed = True
            elif int(claimed) > int(found):
                truncated = True
        for found, claimed in _RF64_FRAMES_IN_LOG.findall(file.extra_info):
            truncated |= int(claimed) > int(found)
        truncated |= unknown and file.format == "OGG"  # its last page holds the length
        if not audio.size:
            raise UnreadableFile("the file is truncated or damaged before its first sample"
                                 if truncated else "the file holds no samples")
        return Sound(audio, file.samplerate, file.format, _speakers(file), truncated, streamed)


def _read_to_end(file: _Stream) -> tuple[Audio, bool]:
    """The audio, and whether the decoder gave up. The header's length is not trusted."""
    blocks = []
    while True:
        block = np.full((BLOCK_FRAMES, file.channels), np.nan)
        try:
            blocks.append(file.read(BLOCK_FRAMES, out=block))
        except soundfile.LibsndfileError:
            blocks.append(block[~np.isnan(block).any(axis=1)])
            return np.concatenate(blocks).T, True
        if len(blocks[-1]) < BLOCK_FRAMES:
            return np.concatenate(blocks).T, False


def _read_through_pipe(content: bytes) -> Audio:
    """From a file, libsndfile guesses an MP3's length by its first frame, and stops there."""
    reading, writing = os.pipe()

    def feed() -> None:
        with contextlib.suppress(BrokenPipeError), open(writing, "wb") as pipe:
            pipe.write(content)

    threading.Thread(target=feed, daemon=True).start()
    try:
        with _Stream(reading) as file:  # which closes the pipe, even if it fails
            return _read_to_end(file)[0]
    except soundfile.LibsndfileError:
        return np.zeros((0, 0))


def _speakers(file: _Stream) -> list[int]:
    # soundfile has no public way to ask this.
    places = soundfile._ffi.new("int[]", file.channels)
    known = soundfile._snd.sf_command(
        file._file, SFC_GET_CHANNEL_MAP_INFO, places, soundfile._ffi.sizeof(places))
    return list(places) if known else []
