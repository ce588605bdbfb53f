"""Help with the files that libsndfile refuses: fill in a missing length, or name the cause."""

from __future__ import annotations

import re
from collections.abc import Iterator

LONGEST_HEADER = 1 << 20
READABLE = {
    rb"RIF[FX](?!.{4}(?!WAVE).{4})": "WAV", rb"RF64": "RF64", rb"riff": "Wave64",
    rb"FORM": "AIFF", rb"caff": "CAF", rb"\.snd": "AU", rb"fLaC": "FLAC", rb"OggS": "Ogg",
    rb"ID3|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]": "MP3",
}
UNREADABLE = {
    rb".{4}ftyp": "MP4 (M4A, AAC)", rb"\xff[\xf0\xf1\xf8\xf9]|caff.{24}aac ": "AAC",
    rb"\x30\x26\xb2\x75": "WMA", rb"\x1a\x45\xdf\xa3": "Matroska (WebM)", rb"wvpk": "WavPack",
    rb"MAC ": "Monkey's Audio", rb"MThd": "MIDI", rb"DSD |FRM8": "DSD", rb"RIFF.{4}AVI ": "AVI",
    rb"OggS.{24}\x7fFLAC": "FLAC in Ogg", rb"OggS.{24}Speex": "Speex",
}


def is_placeholder(size: int) -> bool:
    """Whether a program wrote this size to a pipe, where it could not go back to correct it."""
    near_2_gib = 0x7F000000 <= size <= 0x80000100
    return size == 0 or near_2_gib or 0xFFFF0000 <= size < 2**32 or size >= 2**62


def with_true_length(content: bytes) -> Iterator[tuple[bytes, bool]]:
    """Copies whose sound is said to run to the end of the file, and whether it was cut short.

    A tag may hold the word "data" too, so libsndfile is left to judge each copy.
    """
    def replaced(position: int, field: bytes) -> bytes:
        return content[:position] + field + content[position + len(field):]

    container, unknown = content[:4], b"\xff" * 4
    if container == b".snd":
        yield replaced(8, unknown), False
    for marker in re.finditer(b"data", content[:LONGEST_HEADER]):
        field = marker.end()
        if container in (b"RIFF", b"RIFX"):
            if content[field:field + 4] == bytes(4) and not _is_chunk(content[field + 4:]):
                yield replaced(field, unknown), False
        elif container == b"RF64" and len(content) > field + 4:
            mended = replaced(field, unknown)
            sizes = (len(content) - 8, len(content) - field - 4, 0)  # file, sound, frames
            ds64 = b"".join(size.to_bytes(8, "little") for size in sizes)
            yield mended[:20] + ds64 + mended[44:], False
        elif container == b"caff" and len(content) > field + 8:
            claimed = int.from_bytes(content[field:field + 8], "big")
            size = len(content) - field - 8
            streamed = is_placeholder(claimed) or claimed == 4  # 4 is the edit count alone
            if streamed or claimed > size:
                yield replaced(field, size.to_bytes(8, "big")), not streamed


def _is_chunk(rest: bytes) -> bool:
    """Tells the tags after an empty recording from the samples of a streamed one."""
    size = int.from_bytes(rest[4:8], "little")
    return bool(re.match(rb"[\w ]{4}", rest)) and 8 + size <= len(rest)


def mp3_frames(content: bytes) -> bytes:
    """What follows the ID3 tag, whose size has seven bits to a byte, and any padding."""
    if content.startswith(b"ID3"):
        size = sum(byte << 7 * place for place, byte in enumerate(reversed(content[6:10])))
        content = content[10 + size:]
    return content.lstrip(b"\0")


def mp3_gives_length(content: bytes) -> bool:
    return bool(re.search(b"Xing|Info", mp3_frames(content)[:48]))


def why_refused(content: bytes, libsndfile_says: str) -> str:
    if not content:
        return "the file is empty"
    for signature, name in UNREADABLE.items():
        if re.match(signature, content, re.DOTALL):
            return f"libsndfile does not read {name}; convert it to WAV or FLAC"
    for signature, name in READABLE.items():
        if re.match(signature, content, re.DOTALL):
            # For a bad MP3, libsndfile says that the file does not exist.
            detail = "" if name == "MP3" else f" (libsndfile: {libsndfile_says.rstrip('.')})"
            return f"the {name} header is truncated, damaged or of an unknown encoding{detail}"
    return "it is not a sound file in a format that libsndfile knows"
