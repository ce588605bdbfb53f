"""Read WAV and AIFF files, and write WAV. Audio is channels x samples, with full scale at 1."""

from __future__ import annotations

import math
import struct
import wave
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Audio = NDArray[np.floating[Any]]
ByteOrder = Literal["<", ">"]

WAV_INTEGER, WAV_FLOAT, WAV_EXTENSIBLE = 1, 3, 0xFFFE
WAV_CODECS = {2: "ADPCM", 6: "A-law", 7: "mu-law", 0x11: "IMA ADPCM", 0x31: "GSM", 0x55: "MP3"}
# What a program writes to a pipe, where it cannot go back and fill the true size in.
UNKNOWN_SIZES = (0xFFFFFFFF, 0x7FFFFFFF, 0x7FFFF000)
OTHER_FORMATS = {
    b"fLaC": "FLAC",
    b"OggS": "Ogg",
    b"ID3": "MP3",
    b"\xff\xfb": "MP3",
    b"caff": "CAF",
    b"RF64": "RF64",
    b".snd": "AU",
}


class UnreadableFile(Exception):
    """Its text names the cause, in words for the person who chose the file."""


@dataclass(frozen=True)
class Encoding:
    channels: int
    rate: int
    sample_bytes: int
    order: ByteOrder
    kind: Literal["signed", "unsigned", "float"]


def read(path: Path) -> tuple[Audio, int]:
    """The audio and its sample rate."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise UnreadableFile(str(error.strerror).lower()) from error
    try:
        encoding, samples = _parse(content)
    except struct.error as error:
        raise UnreadableFile("the header is damaged: a chunk is too short") from error
    return _decode(samples, encoding), encoding.rate


def write(path: Path, audio: Audio, rate: int) -> None:
    """Write 24-bit WAV. The audio must lie within full scale."""
    words = np.round(audio.T * (2**23 - 1)).astype("<i4", order="C")
    with path.open("wb") as stream, wave.open(stream, "wb") as file:
        file.setnchannels(len(audio))
        file.setsampwidth(3)
        file.setframerate(rate)
        file.writeframes(words.view(np.uint8).reshape(-1, 4)[:, :3].tobytes())


def _parse(content: bytes) -> tuple[Encoding, bytes]:
    if not content:
        raise UnreadableFile("the file is empty")
    container, form = content[:4], content[8:12]
    if container in (b"RIFF", b"FORM") and len(content) < 12:
        raise UnreadableFile("the file is truncated inside its header")
    if (container, form) == (b"RIFF", b"WAVE"):
        return _parse_wav(content)
    if container == b"FORM" and form in (b"AIFF", b"AIFC"):
        return _parse_aiff(content)
    for signature, name in OTHER_FORMATS.items():
        if content.startswith(signature):
            raise UnreadableFile(f"{name} is not supported; convert it to WAV or AIFF")
    raise UnreadableFile("it is not a WAV or AIFF file")


def _chunk(content: bytes, wanted: bytes, order: ByteOrder) -> bytes:
    label = wanted.decode().strip()
    position = 12
    while position + 8 <= len(content):
        name, size = struct.unpack_from(order + "4sI", content, position)
        position += 8
        if name == wanted:
            body = content[position:position + size]
            if len(body) < size and size not in UNKNOWN_SIZES:
                raise UnreadableFile(
                    f"the file is truncated: its {label} chunk has {len(body)} of {size} bytes"
                )
            return body
        position += size + size % 2  # chunks start on even bytes
    raise UnreadableFile(f"the file is truncated or damaged: it has no {label} chunk")


def _parse_wav(content: bytes) -> tuple[Encoding, bytes]:
    header = _chunk(content, b"fmt ", "<")
    codec, channels, rate, _, frame_bytes, _ = struct.unpack_from("<HHIIHH", header)
    if codec == WAV_EXTENSIBLE:
        (codec,) = struct.unpack_from("<H", header, 24)
    if codec not in (WAV_INTEGER, WAV_FLOAT):
        raise _compressed(WAV_CODECS.get(codec, f"codec {codec:#x}"))
    sample_bytes = frame_bytes // max(channels, 1)
    samples = _chunk(content, b"data", "<")
    if codec == WAV_FLOAT:
        return Encoding(channels, rate, sample_bytes, "<", "float"), samples
    if sample_bytes == 1:
        return Encoding(channels, rate, 1, "<", "unsigned"), samples
    return Encoding(channels, rate, sample_bytes, "<", "signed"), samples


def _parse_aiff(content: bytes) -> tuple[Encoding, bytes]:
    header = _chunk(content, b"COMM", ">")
    channels, frames, bits, exponent, mantissa = struct.unpack_from(">HIHHQ", header)
    # The rate is an 80-bit float, with an exponent biased by 16383 and a 64-bit mantissa.
    exponent -= 16383
    rate = round(math.ldexp(mantissa, exponent - 63)) if 0 <= exponent < 31 else 0
    codec = header[18:22].decode("ascii", "replace").lower() if content[8:12] == b"AIFC" else "none"
    if codec in ("fl32", "fl64"):
        encoding = Encoding(channels, rate, int(codec[2:]) // 8, ">", "float")
    elif codec in ("none", "twos", "in24", "in32", "sowt"):
        order: ByteOrder = "<" if codec == "sowt" else ">"
        encoding = Encoding(channels, rate, (bits + 7) // 8, order, "signed")
    else:
        raise _compressed(codec)
    body = _chunk(content, b"SSND", ">")
    (offset,) = struct.unpack_from(">I", body)
    return encoding, body[8 + offset:][:frames * channels * encoding.sample_bytes]


def _compressed(codec: str) -> UnreadableFile:
    return UnreadableFile(f"compressed audio ({codec}) is not supported; save it as PCM or float")


def _decode(samples: bytes, encoding: Encoding) -> Audio:
    width, channels = encoding.sample_bytes, encoding.channels
    if channels == 0 or not 0 < encoding.rate < 2**24:
        raise UnreadableFile(f"the header is damaged: {channels} channels at {encoding.rate} Hz")
    if width not in ((4, 8) if encoding.kind == "float" else (1, 2, 3, 4)):
        raise UnreadableFile(f"{8 * width}-bit {encoding.kind} samples are not supported")
    count = len(samples) // (width * channels) * channels
    if count == 0:
        raise UnreadableFile("the file holds no samples")
    if encoding.kind == "float":
        values = np.frombuffer(samples, f"{encoding.order}f{width}", count).astype(float)
    else:
        # Every width goes to the top of a 32-bit word, which keeps the sign and the scale.
        octets = np.frombuffer(samples, np.uint8, count * width).reshape(count, width)
        words = np.zeros((count, 4), np.uint8)
        words[:, :width] = octets if encoding.order == ">" else octets[:, ::-1]
        if encoding.kind == "unsigned":
            words[:, 0] ^= 0x80
        values = words.view(">i4") / 2**31
    return values.reshape(-1, channels).T
