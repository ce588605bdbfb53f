"""The reader of sound files without Pd: against libsndfile, fuzzed, and under ThreadSanitizer."""

import fcntl
import os
import platform
import struct
import subprocess

import numpy as np
import pytest
import soundfile

from dist import ROOT, make

RATE = 44100
SOUND = np.random.default_rng(1).uniform(-0.9, 0.9, (301, 3))
PLAIN = ["PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW"]
KINDS = [(container, coding, endian) for container, codings, endians in [
    ("WAV", [*PLAIN, "PCM_U8"], ["LITTLE", "BIG"]), ("WAVEX", PLAIN, ["FILE"]),
    ("RF64", PLAIN, ["FILE"]), ("W64", PLAIN, ["FILE"]),
    ("AIFF", [*PLAIN, "PCM_S8", "PCM_U8"], ["FILE"]), ("AIFF", PLAIN[:3], ["LITTLE", "BIG"]),
    ("CAF", PLAIN[:5], ["LITTLE", "BIG"]), ("CAF", [*PLAIN[5:], "PCM_S8"], ["FILE"]),
    ("AU", [*PLAIN, "PCM_S8"], ["LITTLE", "BIG"]), ("FLAC", ["PCM_S8", *PLAIN[:2]], ["FILE"])]
    for coding in codings for endian in endians]


def run(program, *arguments):
    (ROOT / "build").mkdir(exist_ok=True)
    with open(ROOT / "build/files.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        make(ROOT, "-f", "tests/files/files.mk", f"build/files/{program}")
    # GCC 12's sanitisers cannot start under the wider random addresses of newer kernels.
    fixed = ["setarch", platform.machine(), "-R"]
    launcher = [] if subprocess.run([*fixed, "true"], capture_output=True).returncode else fixed
    command = [*launcher, ROOT / "build/files" / program, *map(str, arguments)]
    return subprocess.check_output(command, text=True, timeout=1200).splitlines()


def read(path, seconds=10):
    """(samples, [channels, rate, ms, is B-format, breaks off]), or (None, the fault)."""
    line, = run("address/read_files", seconds, path)
    if line.startswith("the file"):
        return None, line
    found = [float(word) for word in line.split()]
    return np.fromfile(f"{path}.raw", "f4").reshape(int(found[0]), -1).T, found


def write(folder, container="WAV", coding="PCM_16", endian="FILE", sound=SOUND):
    path = folder / f"{container}-{coding}-{endian}"
    soundfile.write(path, sound, RATE, coding, endian, container)
    return path


def patched(path, name, offset, new):
    data = bytearray(path.read_bytes())
    at = data.index(name) + offset
    data[at:at + len(new)] = new
    path.write_bytes(data)
    return path


def test_each_kind_of_file_gives_what_libsndfile_reads(tmp_path):
    paths = [write(tmp_path, *kind) for kind in KINDS]
    for path, line in zip(paths, run("address/read_files", 10, *paths), strict=True):
        wanted = soundfile.read(path)[0]
        assert line == f"3 {RATE} {1000 * len(wanted) / RATE:g} 0 0", path.name
        got = np.fromfile(f"{path}.raw", "f4").reshape(3, -1).T
        assert np.abs(got - wanted).max() < 2e-7, path.name


@pytest.mark.parametrize("claim", [b"\0", b"\x7f", b"\xff"])
@pytest.mark.parametrize("container, name, offset, width", [
    ("WAV", b"data", 4, 4), ("AIFF", b"SSND", 4, 4), ("AIFF", b"COMM", 10, 4),
    ("AU", b".snd", 8, 4), ("CAF", b"data", 4, 8), ("RF64", b"ds64", 16, 16),
    ("FLAC", b"fLaC", 22, 4)])
def test_a_length_that_a_pipe_left_is_not_believed(tmp_path, container, name, offset, width, claim):
    samples, found = read(patched(write(tmp_path, container), name, offset, claim * width))
    assert np.abs(samples - SOUND).max() < 1e-4
    assert found[2] == pytest.approx(1000 * len(SOUND) / RATE, rel=1e-5)


@pytest.mark.parametrize("container", ["WAV", "AIFF", "CAF", "AU", "W64", "RF64", "FLAC"])
def test_a_long_file_is_cut_and_one_that_lost_its_end_gives_the_rest(tmp_path, container):
    sound = np.tile(SOUND, (100, 1))
    path = write(tmp_path, container, sound=sound)
    samples, found = read(path, 0.1)
    assert len(samples) == RATE // 10 and found[2] == pytest.approx(30100e3 / RATE, rel=1e-5)
    path.write_bytes(path.read_bytes()[:100001])
    samples, found = read(path)
    assert found[4] and len(samples) > 12000 and np.abs(samples - sound[:len(samples)]).max() < 1e-4


def test_headers_that_bend_the_rules_open_as_in_soundfiler(tmp_path):
    odd_extension = patched(write(tmp_path, "WAVEX"), b"fmt ", 24, struct.pack("<H", 0))
    aiff = write(tmp_path, "AIFF")
    data = aiff.read_bytes()
    common, samples = data.index(b"COMM"), data.index(b"SSND")
    aiff.write_bytes(data[:common] + data[samples:] + data[common:samples])
    for path in odd_extension, aiff:
        assert np.abs(read(path)[0] - SOUND).max() < 1e-4


def test_b_format_is_known_by_its_guid_or_its_ending(tmp_path):
    guid = bytes.fromhex("010000002107d3118644c8c1ca000000")
    assert read(patched(write(tmp_path, "WAVEX"), b"fmt ", 32, guid))[1][3]
    assert read(write(tmp_path).rename(tmp_path / "a.amb"))[1][3]


def test_each_fault_has_its_cause(tmp_path):
    for name, data in ("empty", b""), ("text", b"no sound"), ("half", b"RIFF\0\0\0\0WAVEfmt "):
        (tmp_path / name).write_bytes(data)
    os.mkfifo(tmp_path / "pipe")
    flac = write(tmp_path, "FLAC", sound=np.tile(SOUND, (100, 1)))
    causes = {
        tmp_path / "missing": "not found", tmp_path: "folder", tmp_path / "pipe": "pipe",
        tmp_path / "empty": "empty", tmp_path / "text": "not a WAV", tmp_path / "half": "damaged",
        patched(flac, b"fLaC", 50000, bytes(9)): "damaged",
        write(tmp_path, coding="FLOAT", sound=[0, np.nan]): "NaN",
        write(tmp_path, coding="IMA_ADPCM", sound=SOUND[:, 0]): "compressed",
        write(tmp_path, "AU", sound=np.zeros(0)): "no samples",
        patched(write(tmp_path), b"fmt ", 12, struct.pack("<I", 50)): "sample rate"}
    for (path, cause), line in zip(causes.items(), run("address/read_files", 1, *causes),
                                   strict=True):
        assert cause in line.removeprefix(f"the file '{path}'"), line


def test_no_spoilt_file_upsets_it(tmp_path):
    paths = [write(tmp_path, *kind) for kind in KINDS if kind[1] in ("PCM_16", "PCM_24", "FLOAT")]
    cases, seed = os.environ.get("FILE_CASES", 200), os.environ.get("SEED") or 0
    line, = run("address/fuzz_files", cases, seed, tmp_path / "spoilt", *paths)
    assert min(int(word) for word in line.split()[::2]) > len(paths) * int(cases) / 10


@pytest.mark.parametrize("sanitiser", ["thread", "address"])
def test_a_read_may_be_replaced_or_its_reader_destroyed_at_any_moment(tmp_path, sanitiser):
    paths = [write(tmp_path, container, sound=np.full((length, channels), 0.5))
             for channels, (container, length) in enumerate(
                 [("WAV", 10), ("FLAC", 5000), ("AIFF", 20000)], 1)]
    taken, = run(f"{sanitiser}/race_reader", *paths)
    assert int(taken) > 20
