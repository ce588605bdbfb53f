"""irmeter's `open`: a file measures as arrays of its samples do, and a bad one changes nothing."""

import numpy as np
import pytest
import soundfile

from catalogue import RATE
from rooms import ANSWER, PAIR_ANSWER, POINTS, ask, decay, hiss, work

SHORT, LONG = decay(0.4) / 8, decay(1) / 8


def write(folder, name, channels, rate=RATE, subtype="FLOAT"):
    soundfile.write(folder / name, np.transpose(channels), rate, subtype)
    return folder / name


def times(reading):
    """At 4 kHz, from each answer."""
    return [float(line.split()[8]) for line in reading.results if line.startswith("t30")]


@pytest.mark.parametrize("name, subtype, rate, count", [
    ("a.wav", "PCM_32", 32000, 1), ("a.flac", "PCM_24", 96000, 2), ("a.caf", "FLOAT", 44100, 4)])
def test_a_file_measures_as_its_arrays_do(every_pd, tmp_path, name, subtype, rate, count):
    channels = [decay(0.4, rate, seed) / 8 for seed in range(count)]
    path = write(tmp_path, name, channels, rate, subtype)
    arrays = {f"in{index}": each for index, each in enumerate(soundfile.read(
        path, always_2d=True)[0].T)}
    opened = work(every_pd, {"out": POINTS}, "samplerate 8000", f"open {path}", "curve out",
                  box="halls/irmeter")
    wanted = work(every_pd, {**arrays, "out": POINTS}, f"samplerate {rate}",
                  f"set {' '.join(arrays)}", "bang", "curve out")
    assert opened.errors == [] and opened.results == [f"file {count} {rate} 600", *wanted.results]
    assert opened.plot == pytest.approx(wanted.plot) and times(opened) == pytest.approx([0.4], 0.1)


def test_it_is_found_on_pds_path_and_matched(pd, tmp_path):
    write(tmp_path, "hall.wav", [SHORT, decay(0.4, seed=1) / 8])
    reading = ask(pd.using(paths=[tmp_path, *pd.paths]), LONG, "open hall.wav", "match")
    assert reading.errors == [] and reading.names == ["file", *PAIR_ANSWER, *PAIR_ANSWER]
    assert times(reading) == pytest.approx([0.4, 0.4], rel=0.1) and reading.settings


def test_each_request_reads_what_was_named_last_before_it(pd, tmp_path):
    short, middle = write(tmp_path, "s.wav", SHORT), write(tmp_path, "m.wav", decay(0.7) / 8)
    reading = ask(pd, LONG, "bang", f"open {short}", "bang", f"open {middle}", "bang", "set room",
                  "bang", f"open {short}", later=[(100_000, "meter bang")])
    assert reading.errors == []
    assert times(reading) == pytest.approx([1, 0.4, 0.4, 0.7, 0.7, 1, 0.4, 0.4], rel=0.1)


def test_the_arrays_are_free_while_a_file_is_open(pd, tmp_path):
    reading = ask(pd, LONG, "set plot", f"open {write(tmp_path, 's.wav', SHORT)}", "curve plot")
    assert reading.errors == [] and reading.plot[POINTS // 3] == pytest.approx(-30, abs=1)


def test_a_deconvolved_response_takes_the_files_place(pd, tmp_path):
    sweep = work(pd, {"out": RATE}, "sweep out").plot
    reading = work(pd, {"sweep": sweep, "take": np.pad(sweep, (0, RATE)), "out": RATE},
                   f"open {write(tmp_path, 's.wav', SHORT)}", "deconvolve sweep take", "bang")
    direct = [float(line.split()[1]) for line in reading.results if line.startswith("direct")]
    assert reading.errors == [] and direct[0] < 0 and direct[1] > 15


BAD = {"bad.wav": None, "channel 2 of the file": [LONG, 0 * LONG], "is too short": LONG[:100],
       "no impulse response": hiss(2 * RATE, -20), "over a minute": np.full(61 * RATE, 0.1),
       "the most is 64": [SHORT[:4800]] * 65}


@pytest.mark.parametrize("before", ["file", "array"])
@pytest.mark.parametrize("words", BAD)
def test_a_bad_file_gets_one_error_and_leaves_what_was_there(pd, tmp_path, words, before):
    if BAD[words] is not None:
        write(tmp_path, "bad.wav", BAD[words])
    first = f"open {write(tmp_path, 'good.wav', SHORT)}" if before == "file" else "bang"
    reading = ask(pd, LONG, first, f"open {tmp_path}/bad.wav", "samplerate 0", "match",
                  "curve plot", later=[(100_000, "meter bang")])
    error, = reading.errors
    assert words in error and "bad.wav" in error and reading.settings == []
    assert times(reading) == pytest.approx([0.4 if before == "file" else 1] * 2, rel=0.1)


def test_after_a_bad_file_there_may_be_nothing_to_measure(pd):
    reading = ask(pd, LONG, "open nowhere.wav", later=[(100_000, "meter bang")],
                  box="halls/irmeter")
    assert len(reading.errors) == 2 and "no array to measure" in reading.errors[1]


def test_a_file_that_has_lost_its_end_is_measured_with_a_note(pd, tmp_path):
    path = write(tmp_path, "cut.wav", LONG)
    path.write_bytes(path.read_bytes()[:4 * RATE])
    reading = ask(pd, SHORT, f"open {path}")
    assert reading.errors == [] and reading.names == ["file", *ANSWER]
    assert "shorter than its header" in reading.remarks[0] and reading["file"][2] < 1000


@pytest.mark.parametrize("block", [1, 78])
def test_it_can_be_deleted_while_it_reads_or_measures(every_pd, tmp_path, block):
    reading = ask(every_pd, SHORT, f"open {write(tmp_path, 'long.wav', decay(8) / 8)}",
                  later=[(block, "pd-inner clear")], doomed=["meter"])
    assert reading.errors == reading.results == []
