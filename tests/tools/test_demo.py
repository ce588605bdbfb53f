"""`make demo` takes the files that people have, and says why when it cannot."""

import io
import math
import os
import struct
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
from scipy import signal

import audiofile
import demo
import recording
import walk
from measures import level, peak, t30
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


def wav(audio=TONES, rate=44100, bits=16, codec=1, extensible=False, speakers=0):
    frame = len(audio) * bits // 8
    tag = 0xFFFE if extensible else codec
    header = struct.pack("<HHIIHH", tag, len(audio), rate, rate * frame, frame, bits)
    if extensible:
        header += struct.pack("<HHIH", 22, bits, speakers, codec)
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


def encoded(container, audio=TONES, rate=44100, subtype=None):
    content = io.BytesIO()
    soundfile.write(content, audio.T, rate, subtype, format=container)
    return content.getvalue()


def overwritten(content, marker, offset, field):
    position = content.index(marker) + offset
    return content[:position] + field + content[position + len(field):]


def prepared(folder, content, prepare=recording.as_stereo, name="sound"):
    (folder / name).write_bytes(content)
    return prepare(folder / name)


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
    "not a sound file": b"some notes on the recording",
    "does not read MP4": b"\0\0\0\x20ftypM4A " + bytes(100),
    "FLAC header is truncated, damaged": b"fLaC" + bytes(100),
    "MP3 header is truncated": encoded("MP3")[:30],
    "WAV header is truncated": wav()[:36],
    "AIFF header is truncated": aiff()[:1000],
    "no samples": wav(TONES[:, :0]),
    "holds no samples": wav(TONES[:, :0]) + chunk(b"LIST", b"INFO", "<"),
    "damaged": wav(rate=0),
    "unknown encoding": wav(codec=0x1234),
    "100 Hz": wav(rate=100),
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


@pytest.mark.parametrize("rate", [11025, 48000])
@pytest.mark.parametrize("container, subtype, error", [
    ("FLAC", "PCM_24", 1e-6), ("CAF", "ALAC_16", 1e-4), ("CAF", "FLOAT", 1e-6),
    ("RF64", "PCM_24", 1e-6), ("W64", "PCM_24", 1e-6), ("AU", "PCM_24", 1e-6),
    ("WAV", "ULAW", 0.01), ("OGG", "VORBIS", 0.03), ("MP3", None, 0.03),
])
def test_other_formats_give_the_same_sound(tmp_path, container, subtype, error, rate):
    sound = prepared(tmp_path, encoded(container, TONES / 2, rate, subtype))
    assert (sound.rate, sound.audio.shape, sound.notes) == (rate, TONES.shape, [])
    assert np.std(sound.audio - TONES / 2) < error


STREAMED = {
    **{f"wav-{size:x}": overwritten(overwritten(wav(), b"RIFF", 4, struct.pack("<I", size)),
                                    b"data", 4, struct.pack("<I", size))
       for size in (0, 0x7FFFF000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF)},
    "aiff": overwritten(encoded("AIFF"), b"SSND", 4, bytes(4)),
    "au": overwritten(encoded("AU"), b".snd", 8, bytes(4)),
    "rf64": overwritten(encoded("RF64"), b"ds64", 8, bytes(24)),
    "caf": overwritten(encoded("CAF"), b"data", 4, b"\xff" * 8),
    "flac": overwritten(encoded("FLAC"), b"fLaC", 22, bytes(4)),
}


@pytest.mark.parametrize("name", STREAMED)
def test_a_file_from_a_pipe_is_read_to_its_end(tmp_path, name):
    sound = prepared(tmp_path, STREAMED[name])
    assert sound.audio == pytest.approx(TONES, abs=1e-4)
    assert sound.notes == ["the header gives no length; read to the end of the file"]


@pytest.mark.parametrize("tag", [b"", b"ID3\3\0\0\0\x08\0\0" + bytes(2**17), bytes(500)],
                         ids=["bare", "large tag", "padded"])
def test_an_mp3_without_a_length_is_read_to_its_end(tmp_path, tag):
    burst = np.random.default_rng(1).normal(0, 0.1, (2, 100000))
    burst[:, 10000:] = 0  # so that the first frames are the largest
    content = encoded("MP3", burst)
    sound = prepared(tmp_path, tag + content[content.index(b"\xff\xfb", 4):], name="sound.mp3")
    assert sound.audio.shape[1] == pytest.approx(100000, abs=3 * 1152) and not sound.notes


@pytest.mark.parametrize("container", "WAV AIFF CAF RF64 W64 AU FLAC OGG MP3".split())
def test_a_truncated_file_gives_what_it_holds_and_says_so(tmp_path, container):
    content = encoded(container, np.random.default_rng(1).uniform(-0.3, 0.3, (2, 100000)))
    whole = prepared(tmp_path, content).audio
    sound = prepared(tmp_path, content[:len(content) * 3 // 4])
    length = sound.audio.shape[1]
    assert 50000 < length < 80000 and np.allclose(sound.audio, whole[:, :length], atol=1e-6)
    assert len(sound.notes) == 1 and "truncated" in sound.notes[0]
    with pytest.raises(audiofile.UnreadableFile, match="truncated"):
        audiofile.read(tmp_path / "sound")


@pytest.mark.parametrize("prepare", [recording.as_stereo, recording.as_response])
@pytest.mark.parametrize("stored, expected, note", [
    (1.2, 1.2, "1.6 dB over"), (30.5, 30.5, "29.7 dB over"),
    (100, 100 / 2**15, "16-bit"), (2**14, 0.5, "16-bit"), (1.25 * 2**15, 1.25, "16-bit"),
    (2**17, 2**-6, "24-bit"), (2**23, 1, "24-bit"), (2**30, 0.5, "32-bit"), (2**50, 1, "peak"),
])
def test_floats_are_brought_to_full_scale(tmp_path, prepare, stored, expected, note):
    shape = np.array([[0, 1, -1, 0.5]])
    sound = prepared(tmp_path, wav(stored * shape, bits=32, codec=3), prepare)
    assert sound.audio[0] == pytest.approx(expected * shape[0])
    assert len(sound.notes) == 1 and note in sound.notes[0]


SIDE = 0.5 ** 0.5


@pytest.mark.parametrize("speakers, left, right", [
    (0, [1, 0, SIDE], [0, 1, SIDE]),
    (0, [1, 0, SIDE, 0], [0, 1, 0, SIDE]),
    (0, [1, 0, SIDE, SIDE, SIDE, 0], [0, 1, SIDE, SIDE, 0, SIDE]),
    (0, [1, 0] * 8, [0, 1] * 8),
    (0x107, [1, 0, SIDE, SIDE], [0, 1, SIDE, SIDE]),
    (0x60F, [1, 0, SIDE, SIDE, SIDE, 0], [0, 1, SIDE, SIDE, 0, SIDE]),
    (0x3, [1, 0, SIDE, SIDE], [0, 1, SIDE, SIDE]),
], ids=["3.0", "quad", "5.1", "16", "labelled LRCS", "labelled 5.1", "half labelled"])
def test_each_channel_is_mixed_to_its_side(tmp_path, speakers, left, right):
    content = wav(np.eye(len(left)) / 2, extensible=bool(speakers), speakers=speakers)
    sound = prepared(tmp_path, content)
    assert 2 * sound.audio == pytest.approx(np.array([left, right]))
    assert f"{len(left)} channels" in sound.notes[0]


@pytest.mark.parametrize("container", ["FLAC", "OGG"])
@pytest.mark.parametrize("count", range(3, 9))
def test_no_channel_vanishes_and_the_sides_balance(tmp_path, container, count):
    bass = 0.5 * np.sin(0.008 * np.arange(8000)) * np.hanning(8000)  # Vorbis low-passes the LFE
    turns = np.kron(np.eye(count), bass)
    audio = prepared(tmp_path, encoded(container, turns)).audio
    gains = audio.reshape(2, count, -1).std(axis=2) / bass.std()
    assert gains.max(axis=0).min() > 0.65
    assert gains[0].sum() == pytest.approx(gains[1].sum(), rel=0.03)
    front_right = 2 if container == "OGG" and count != 4 else 1
    assert gains[:, front_right] == pytest.approx([0, 1], abs=0.05)


def test_a_room_with_an_unused_first_channel_gives_the_next(tmp_path):
    sound = prepared(tmp_path, wav(np.vstack([0 * TONES[0], TONES])), recording.as_response)
    assert sound.audio == pytest.approx(TONES[:1], abs=1e-4)
    assert "channel 2 of 3" in sound.notes[0]


def test_written_audio_reads_back_in_24_bits(tmp_path):
    audio = np.hstack([TONES, [[1], [-1]]])
    audiofile.write(tmp_path / "sound.wav", audio, 11127)
    read, rate = audiofile.read(tmp_path / "sound.wav")
    assert rate == 11127 and np.abs(read - audio).max() <= 2**-23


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
    ("surround.caf", encoded("CAF", 2**22 * np.tile(TONES, (3, 1)), 11127, "FLOAT"), 11127),
], ids=["voice", "odd name", "loud", "5.1 at 24-bit scale"])
def test_renders_have_whole_tails_and_never_clip(pd, tmp_path, name, content, rate):
    source = tmp_path / name if name else demo.find_voice(pd)
    if name:
        source.write_bytes(content)
    process = run_demo(tmp_path / "out", source=source if name else "")
    assert process.returncode == 0, process.stderr
    assert all(note in process.stdout for note in recording.as_stereo(source).notes)
    dry, _ = audiofile.read(source)
    for render in [*demo.RENDERS, "walk-binaural"]:
        audio, rate_written = audiofile.read(tmp_path / "out" / f"{source.stem}-{render}.wav")
        assert rate_written == rate and len(audio) == 2
        assert audio.shape[1] > dry.shape[1]
        assert -30 < peak(audio) < -0.99
        assert peak(audio[:, -1]) < peak(audio) - 70


@pytest.mark.parametrize("name, rises, ends", [
    ("spring", False, False), ("spring-amp", False, False), ("spring-dub", False, False),
    ("plate-steel", False, False), ("fdn-nonlin", False, True), ("fdn-reverse", True, True)])
def test_the_reverbs_that_are_no_rooms_keep_their_shapes(pd, name, rises, ends):
    audio = demo.render_whole(pd, demo.RENDERS[name], np.full((2, 1), 0.5))
    early, late = (level(audio[:, round(start * pd.rate):round((start + 0.15) * pd.rate)])
                   for start in (0.02, 0.25))
    assert early > -100 and (late > early) == rises
    assert (audio.shape[1] < pd.rate) == ends


def test_the_walk_goes_clockwise_around_the_listener(pd, tmp_path):
    rate = 24000
    noise = np.random.default_rng(1).normal(0, 0.1, (2, rate))
    demo.write_walk(pd.using(rate=rate), noise, tmp_path / "walk")
    field, ears = (audiofile.read(tmp_path / f"walk-{name}.wav")[0]
                   for name in ("ambix", "binaural"))

    def passing(audio, azimuth):
        middle = round(azimuth / 360 * walk.SECONDS * rate)
        return audio[:, middle - rate // 10:middle + rate // 10]

    assert len(field) == 16
    for azimuth in range(45, 360, 45):
        w, y, _, x = passing(field, azimuth)[:4]
        heard = np.degrees(np.arctan2(-w @ y, w @ x)) % 360  # of the sound's intensity
        assert heard == pytest.approx(azimuth, abs=15)
    for azimuth, near in (90, 1), (270, 0):
        both = passing(ears, azimuth)
        assert level(both[near]) > level(both[1 - near]) + 3


def test_the_walk_is_still_written_in_ambix_without_binaural(pd, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(demo, "BUILD", tmp_path)
    demo.write_walk(pd.using(rate=8000), TONES, tmp_path / "walk")
    assert [path.name for path in tmp_path.iterdir()] == ["walk-ambix.wav"]
    assert "binaural~ was not built" in capsys.readouterr().out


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


def flac(audio, rate, bits):
    return encoded("FLAC", audio, rate, f"PCM_{bits}")


@pytest.mark.parametrize("encode, rate", [(wav, 48000), (aiff, 32000), (flac, 22050)])
def test_a_room_is_matched_played_saved_and_drawn(pd, tmp_path, encode, rate):
    decay, name, out = 1.2, "my <hall> & $1_$; é音", tmp_path / "out"
    (tmp_path / f"{name}.snd").write_bytes(encode(synthetic_room(rate, decay), rate, bits=24))
    process = run_demo(out, "--room", tmp_path / f"{name}.snd")
    assert (process.returncode, process.stderr) == (0, "")

    row = next(line.split() for line in process.stdout.splitlines() if line.split()[0] == "2000")
    assert np.array(row[1:3], float) == pytest.approx([decay, decay], rel=0.1)
    assert float(row[3]) == pytest.approx(3, abs=2)  # white noise gains 3 dB an octave
    assert float(row[4]) == pytest.approx(float(row[3]), abs=3)
    response, rate_written = audiofile.read(out / f"{name}-response.wav")
    assert rate_written == rate and t30(response, rate, 2000) == pytest.approx(decay, rel=0.1)
    played, _ = audiofile.read(out / f"voice-in-{name}.wav")
    assert peak(played[:, -1]) < peak(played) - 70 and -30 < peak(played) < -0.99

    chart = ElementTree.parse(out / f"{name}-decay.svg")
    assert f"Energy decay: {name}.snd" in chart.getroot().itertext()
    ends = [chart.find(f".//*[@id='curve{index}']/{{*}}path").get("d").split()[-2:]
            for index in (0, 1)]
    assert np.array(ends[0], float) == pytest.approx(np.array(ends[1], float), rel=0.12)

    (out / f"{name}-messages.txt").rename(tmp_path / "saved.txt")
    patch = Patch()
    patch.chain("receive script", "qlist")
    reverb = patch.chain("receive fdn", "halls/fdn~")
    replayed = pd.using(rate=rate, paths=[*pd.paths, tmp_path]).record(
        patch, np.eye(1, response.shape[1]), inputs=[(reverb, 0)], outputs=[(reverb, 0)],
        setup=["script read saved.txt", "script bang"], settle=1)
    assert not replayed.errors and np.abs(replayed.audio[0] - response[0]).max() < 1e-5


def test_a_room_is_also_played_exact_and_grafted(tmp_path):
    rate, decay = 32000, 0.8
    response = synthetic_room(rate, decay)[:1, rate // 5:]
    audiofile.write(tmp_path / "room.wav", response, rate)
    audiofile.write(tmp_path / "click.wav", np.eye(1, 100) / 2, rate)
    process = run_demo(tmp_path, "--room", tmp_path / "room.wav", source=tmp_path / "click.wav")
    assert (process.returncode, process.stderr) == (0, "")
    exact, grafted = (audiofile.read(tmp_path / f"click-in-room-{name}.wav")[0]
                      for name in ("exact", "grafted"))

    def likeness(audio, start, end):
        """Above 20 Hz, since convolve~ takes out the response's offset."""
        span = slice(round(start * rate), round(end * rate))
        audible = signal.butter(2, 20, "highpass", fs=rate, output="sos")
        return np.corrcoef([signal.sosfilt(audible, x[0])[span] for x in (audio, response)])[0, 1]

    def offset(audio):
        return abs(audio[0].sum()) / np.linalg.norm(audio[0])

    assert offset(exact) < 0.1 * offset(response)
    assert min(likeness(exact, 0, 0.2), likeness(exact, 0.2, 0.6)) > 0.9999
    assert likeness(grafted, 0, 0.06) > 0.99 and abs(likeness(grafted, 0.2, 0.6)) < 0.2
    assert t30(grafted, rate, 2000) == pytest.approx(decay, rel=0.1)


@pytest.mark.parametrize("direct_db", [-8, 4])
def test_the_direct_sound_stands_over_the_rest_as_in_the_room(tmp_path, direct_db):
    rate = 22050
    tail = synthetic_room(rate, 0.8)[0, rate // 5 - 200:]
    response = np.append(10 ** (direct_db / 20), tail / np.linalg.norm(tail))
    audiofile.write(tmp_path / "room.wav", response[None] / 2, rate)
    audiofile.write(tmp_path / "click.wav", np.eye(1, 100) / 2, rate)
    process = run_demo(tmp_path, "--room", tmp_path / "room.wav", source=tmp_path / "click.wav")
    assert (process.returncode, process.stderr) == (0, "")
    energy = np.square(audiofile.read(tmp_path / "click-in-room.wav")[0]).sum(axis=0)
    assert 10 * np.log10(energy[0] / energy[1:].sum()) == pytest.approx(direct_db, abs=0.5)


UNMATCHABLE = {
    "held tone": wav(0.5 * np.sin(0.05 * np.arange(44100))[None]),
    "silent": wav(np.zeros((1, 44100))),
    "50 ms": wav(TONES),
    "minute": wav(np.ones((1, 61 * 4000)), 4000, bits=32, codec=3),
    "2000 Hz": wav(rate=2000),
    "NaN": UNUSABLE["NaN"],
    "FLAC": UNUSABLE["FLAC header is truncated, damaged"],
}


@pytest.mark.parametrize("cause", UNMATCHABLE)
def test_an_unmatchable_room_gets_one_line_with_its_cause(tmp_path, cause):
    (tmp_path / "room.wav").write_bytes(UNMATCHABLE[cause])
    process = run_demo(tmp_path / "out", "--room", tmp_path / "room.wav")
    (line,) = process.stderr.splitlines()
    assert process.returncode == 1 and cause in line.partition("room.wav")[2]
    assert not (tmp_path / "out").exists()
