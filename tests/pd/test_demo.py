"""`make demo` takes the files that people have, and says why when it cannot."""

import math
import os
import struct
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import audiofile
import demo
from measures import peak, t30
from patch import Patch

TONES = 0.9 * np.sin(np.outer([0.05, 0.08], np.arange(2001)))


def chunk(name, body, order):
    return struct.pack(order + "4sI", name, len(body)) + body + b"\0" * (len(body) % 2)


def samples(audio, bits, is_float, order):
    if is_float:
        return audio.T.astype(f"{order}f{bits // 8}").tobytes()
    byte_order = "little" if order == "<" else "big"
    values = np.round(audio.T.ravel() * 2 ** (bits - 1))
    return b"".join(int(value).to_bytes(bits // 8, byte_order, signed=True) for value in values)


def wav(audio=TONES, rate=44100, bits=16, codec=1, extensible=False):
    frame = len(audio) * bits // 8
    tag = 0xFFFE if extensible else codec
    header = struct.pack("<HHIIHH", tag, len(audio), rate, rate * frame, frame, bits)
    if extensible:
        header += struct.pack("<HHIH", 22, bits, 0, codec)
        header += bytes.fromhex("000000001000800000aa00389b71")
    parts = {b"JUNK": b"odd", b"fmt ": header, b"data": samples(audio, bits, codec == 3, "<")}
    return chunk(b"RIFF", b"WAVE" + b"".join(chunk(*part, "<") for part in parts.items()), "<")


def aiff(audio=TONES, rate=44100, bits=16, codec=b""):
    fraction, exponent = math.frexp(rate)
    header = struct.pack(">HIHHQ", *audio.shape, bits, 16382 + exponent, int(fraction * 2**64))
    sound = samples(audio, bits, codec.startswith(b"fl"), "<" if codec == b"sowt" else ">")
    parts = {
        b"NAME": b"odd",
        b"SSND": struct.pack(">II", 4, 0) + b"skip" + sound,
        b"COMM": header + (codec + b"\0\0" if codec else b""),
    }
    form = b"AIFC" if codec else b"AIFF"
    return chunk(b"FORM", form + b"".join(chunk(*part, ">") for part in parts.items()), ">")


def run_demo(folder, *arguments, source=""):
    command = [sys.executable, demo.__file__, "--out", folder, *arguments]
    environment = {**os.environ, "IN": str(source), "ROOM": ""}
    return subprocess.run(command, env=environment, capture_output=True, text=True)


FORMATS = {
    "wav-16": (wav, {}),
    "wav-24": (wav, {"bits": 24}),
    "wav-32": (wav, {"bits": 32}),
    "wav-float": (wav, {"bits": 32, "codec": 3}),
    "wav-double": (wav, {"bits": 64, "codec": 3}),
    "extensible-24": (wav, {"bits": 24, "extensible": True}),
    "extensible-float": (wav, {"bits": 32, "codec": 3, "extensible": True}),
    "aiff-16": (aiff, {}),
    "aiff-24": (aiff, {"bits": 24}),
    "aifc-16": (aiff, {"codec": b"NONE"}),
    "aifc-swapped": (aiff, {"codec": b"sowt"}),
    "aifc-float": (aiff, {"bits": 32, "codec": b"fl32"}),
}

UNUSABLE = {
    "empty": b"",
    "not a WAV or AIFF": b"some notes on the recording",
    "FLAC is not supported": b"fLaC" + bytes(100),
    "truncated inside its header": wav()[:7],
    "truncated: its fmt chunk": wav()[:36],
    "truncated: its data chunk": wav()[:1000],
    "truncated or damaged: it has no COMM": aiff()[:1000],
    "no samples": wav(TONES[:, :0]),
    "damaged: 2 channels at 0 Hz": wav(rate=0),
    "compressed audio (mu-law)": wav(codec=7),
    "compressed audio (ima4)": aiff(codec=b"ima4"),
    "16-bit float": wav(codec=3),
    "6 channels": wav(np.tile(TONES, (3, 1))),
    "NaN": wav(TONES * np.nan, bits=32, codec=3),
}


@pytest.mark.parametrize("channels, rate", [(1, 22050), (2, 96000)])
@pytest.mark.parametrize("name", FORMATS)
def test_every_format_reads_back(tmp_path, name, channels, rate):
    encode, options = FORMATS[name]
    (tmp_path / "sound").write_bytes(encode(TONES[:channels], rate, **options))
    audio, rate_read = audiofile.read(tmp_path / "sound")
    assert rate_read == rate and audio.shape == TONES[:channels].shape
    half_step = 2.0 ** -min(options.get("bits", 16), 24)
    assert np.abs(audio - TONES[:channels]).max() <= half_step


def test_a_wav_from_a_pipe_is_read_to_its_end(tmp_path):
    content = wav()
    size = content.index(b"data") + 4
    (tmp_path / "piped.wav").write_bytes(content[:size] + b"\xff" * 4 + content[size + 4:])
    assert audiofile.read(tmp_path / "piped.wav")[0].shape == TONES.shape


@pytest.mark.parametrize("cause", [*UNUSABLE, "no such file", "is a directory"])
def test_an_unusable_file_gets_one_line_with_its_cause(tmp_path, cause):
    source = tmp_path / "take 1.wav"
    if cause in UNUSABLE:
        source.write_bytes(UNUSABLE[cause])
    elif cause == "is a directory":
        source.mkdir()
    process = run_demo(tmp_path / "out", "--input", source)
    assert process.returncode == 1
    (line,) = process.stderr.splitlines()
    assert cause in line.partition(str(source))[2]
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name, content, rate", [
    ("", None, 44100),
    ("my take, 2; $1 é音.aif", aiff(TONES[:1], 22050, bits=24), 22050),
    ("over full scale.wav", wav(8 * TONES, 96000, bits=32, codec=3), 96000),
], ids=["voice", "odd name", "loud"])
def test_renders_have_whole_tails_and_never_clip(pd, tmp_path, name, content, rate):
    source = tmp_path / name if name else demo.find_voice(pd)
    if name:
        source.write_bytes(content)
    process = run_demo(tmp_path / "out", source=source if name else "")
    assert process.returncode == 0, process.stderr
    dry, _ = audiofile.read(source)
    for render in demo.RENDERS:
        audio, rate_written = audiofile.read(tmp_path / "out" / f"{source.stem}-{render}.wav")
        assert rate_written == rate and len(audio) == 2
        assert audio.shape[1] > dry.shape[1]
        assert -30 < peak(audio) < -0.99
        assert peak(audio[:, -1]) < peak(audio) - 70


def test_a_long_tail_is_followed_to_its_end(pd):
    seconds = 20
    pole = 10 ** (-90 / 20 / (seconds * 8000))
    audio = demo.render_whole(pd.using(rate=8000), f"cpole~ {pole}", np.ones((2, 1)))
    assert audio.shape[1] / 8000 == pytest.approx(seconds, rel=0.01)


def synthetic_room(rate, decay):
    """Silence, then noise that falls by 60 dB in `decay`. The second channel is a decoy."""
    times = np.arange(round(1.3 * decay * rate)) / rate
    noise = np.random.default_rng(1).normal(0, 0.15, (2, len(times)))
    noise[0] *= 10 ** (-3 * times / decay)
    return np.pad(noise, ((0, 0), (rate // 5, 0)))


@pytest.mark.parametrize("encode, rate", [(wav, 48000), (aiff, 32000)])
def test_a_room_is_matched_played_saved_and_drawn(pd, tmp_path, encode, rate):
    decay, name, out = 1.2, "my <hall> & $1; é", tmp_path / "out"
    (tmp_path / f"{name}.snd").write_bytes(encode(synthetic_room(rate, decay), rate, bits=24))
    process = run_demo(out, "--room", tmp_path / f"{name}.snd")
    assert process.returncode == 0, process.stderr

    row = next(line.split() for line in process.stdout.splitlines() if line.split()[0] == "2000")
    assert np.array(row[1:3], float) == pytest.approx([decay, decay], rel=0.1)
    assert float(row[3]) == pytest.approx(3, abs=2)  # white noise gains 3 dB an octave
    assert float(row[4]) == pytest.approx(float(row[3]), abs=3)
    response, rate_written = audiofile.read(out / f"{name}-response.wav")
    assert rate_written == rate and t30(response, rate, 2000) == pytest.approx(decay, rel=0.1)
    played, _ = audiofile.read(out / f"voice-in-{name}.wav")
    assert peak(played[:, -1]) < peak(played) - 70 and -30 < peak(played) < -0.99

    chart = ElementTree.parse(out / f"{name}-decay.svg")
    ends = [line.get("points").split()[-1].split(",") for line in chart.findall("{*}polyline")]
    assert np.array(ends[0], float) == pytest.approx(np.array(ends[1], float), rel=0.12)

    (out / f"{name}-messages.txt").rename(tmp_path / "saved.txt")
    patch = Patch()
    patch.chain("receive script", "qlist")
    reverb = patch.chain("receive fdn", "halls/fdn~")
    replayed = pd.using(rate=rate, paths=[*pd.paths, tmp_path]).record(
        patch, np.eye(1, response.shape[1]), inputs=[(reverb, 0)], outputs=[(reverb, 0)],
        setup=["script read saved.txt", "script bang"], settle=1)
    assert not replayed.errors and np.abs(replayed.audio[0] - response[0]).max() < 1e-5


UNMATCHABLE = {
    "silent": wav(np.zeros((1, 44100))),
    "50 ms": wav(TONES),
    "minute": wav(np.ones((1, 61 * 4000)), 4000, bits=32, codec=3),
    "2000 Hz": wav(rate=2000),
    "NaN": UNUSABLE["NaN"],
    "FLAC": UNUSABLE["FLAC is not supported"],
}


@pytest.mark.parametrize("cause", UNMATCHABLE)
def test_an_unmatchable_room_gets_one_line_with_its_cause(tmp_path, cause):
    (tmp_path / "room.wav").write_bytes(UNMATCHABLE[cause])
    process = run_demo(tmp_path / "out", "--room", tmp_path / "room.wav")
    (line,) = process.stderr.splitlines()
    assert process.returncode == 1 and cause in line.partition("room.wav")[2]
    assert not (tmp_path / "out").exists()
