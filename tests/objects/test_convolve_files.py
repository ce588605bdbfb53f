"""convolve~'s `open`, against the samples that were written and the theory of ambisonics."""

import os

import numpy as np
import pytest
import soundfile

from catalogue import RATE, between, noise, sound
from convolving import play
from heap import assert_heap_rests_after_the_mark
from measures import difference, level
from patch import Patch

BOX = "halls/convolve~"


def room(channels, seconds=0.1, seed=0):
    time = np.arange(round(seconds * RATE)) / RATE
    samples = np.random.default_rng(seed).normal(0, 0.05, (channels, len(time)))
    samples[:, 0] = 0.5
    return samples * 100 ** (-time / seconds)


@pytest.fixture
def write(tmp_path):
    def written(name, samples, rate=RATE, coding="FLOAT", container="WAV"):
        soundfile.write(tmp_path / name, np.atleast_2d(samples).T, rate, coding, format=container)
        return tmp_path / name
    return written


def clicks(*gains, seconds=0.2, at=0):
    return np.outer(gains, np.arange(round(seconds * RATE)) == round(at * RATE))


def hear(pd, flags, signal, outs=2, arrays={}, **options):
    return play(pd, f"-normalize 0 -max 1000 {flags}", arrays, signal, outs, **options)


def assert_plays(audio, wanted, within=-100):
    wanted = np.atleast_2d(wanted)
    padded = np.pad(wanted, ((0, 0), (0, audio.shape[1] - wanted.shape[1])))
    assert difference(audio, padded) < within


def notes(result):
    return [line for line in result.console if line.startswith("convolve~: ")]


@pytest.mark.parametrize("container, coding", [("WAV", "PCM_32"), ("FLAC", "PCM_24")])
def test_a_file_on_the_path_plays_and_is_reported(every_pd, write, tmp_path, container, coding):
    write("room", room(2), coding=coding, container=container)
    result = hear(every_pd.using(paths=[*every_pd.paths, tmp_path]), "-open room", clicks(1, 1))
    assert result.info == ["file 2 48000 100", "ready"] and not notes(result)
    assert_plays(sound(result), room(2))


@pytest.mark.parametrize("kind", ["-wave", "-aiff", "-aiff -little", "-caf", "-nextstep -big",
                                  "-nextstep -little"])
@pytest.mark.parametrize("size", [2, 3, 4])
def test_what_soundfiler_writes_opens(pd, tmp_path, kind, size):
    if (kind, size) == ("-aiff -little", 4):
        kind = "-aiff"  # which has no little-endian floats
    writer = Patch()
    writer.chain("receive files", "soundfiler")
    writer.at_block(1, [f"files write {kind} -bytes {size} {tmp_path}/room a"])
    pd.using(arrays={"a": room(1)[0]}).run(writer, 0.01)
    path, = tmp_path.iterdir()
    assert_plays(sound(hear(pd, f"-open {path}", clicks(1, 0)))[:1], room(1), -50)


def test_channels_are_chosen_from_files_in_a_row(pd, write):
    first, second = room(3), room(2, seed=1)
    flags = f"-open {write('a', first)} {write('b', second)} -channels 1 2"
    result = hear(pd, flags, clicks(1, 1, seconds=2.2, at=2), events=[(0, "channels 5 2")])
    assert result.info == ["file 5 48000 100", "ready", "ready"]
    assert_plays(between(sound(result), 2), [second[1], first[1]])


def test_each_file_keeps_its_own_rate_also_in_a_resampled_subpatch(pd, write):
    paths = [write(str(rate), np.eye(1, rate // 5, rate // 10), rate) for rate in (44100, 96000)]
    output = sound(hear(pd, "-samplerate 8000 -open {} {}".format(*paths), clicks(1, 1)))
    assert list(np.abs(output).argmax(axis=1)) == [RATE // 10] * 2
    assert np.abs(np.abs(np.fft.rfft(output, RATE))[:, 1000] - 1).max() < 0.01
    output = sound(hear(pd, "-open {} {}".format(*paths), clicks(1, 1), block="128 1 2"))
    assert np.abs(np.abs(output).argmax(axis=1) - RATE // 10).max() <= 1


def test_another_rate_needs_no_disk(pd, write):
    path = write("a.wav", np.eye(1, RATE // 5, RATE // 10))
    inner, patch = Patch(), Patch()
    inner.chain("receive block", "block~")
    inner.chain("inlet~", f"{BOX} -normalize 0 -open {path}", "outlet~")
    box = patch.subpatch(inner)
    events = [(0, f"files write -wave {path} in0"), (0.1, "block set 128 1 2")]
    result = pd.record(patch, clicks(1, seconds=2.2, at=2), inputs=[(box, 0)], outputs=[(box, 0)],
                       events=events, settle=2)
    output = between(sound(result)[0], 2)
    assert abs(np.abs(output).argmax() - RATE // 10) <= 1
    assert np.abs(np.fft.rfft(output, RATE))[1000] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("floor", [0, 1e-5, 2e-3])
def test_trim_keeps_a_weak_direct_sound_and_the_time_between_channels(pd, write, floor):
    late = np.zeros((2, RATE))
    late[0, 9600] = 0.04
    late[0, 10000:14800], late[1, 10100:14900] = room(2)
    late += np.random.default_rng(1).normal(0, floor, late.shape)
    output = sound(hear(pd, f"-trim 1 -length 150 -open {write('a', late)}", clicks(1, 1)))
    kept = np.abs(output[0]).argmax() - 400
    assert 0 <= kept <= (48 if floor > 1e-4 else 0)
    assert difference(output[:, :5000], late[:, 9600 - kept:][:, :5000]) < -100
    assert np.abs(between(output, 0.151)).max() < 1e-6


def test_trim_serves_arrays_too(pd):
    arrays = {"a": np.pad(room(1)[0], (3000, 0))}
    assert_plays(sound(hear(pd, "a -trim 1", clicks(1, 0), arrays=arrays))[:1], room(1))


def test_a_long_file_fades_out_at_max_with_a_note(pd, write):
    long = np.full((1, 30 * RATE), 0.01)
    result = hear(pd, f"-open {write('a', long)}", clicks(1, 0, seconds=1.1))
    output = sound(result)[0]
    assert result.info[0] == "file 1 48000 30000" and "1000 ms" in notes(result)[0]
    assert difference(between(output, 0, 0.95), between(long[0], 0, 0.95)) < -100
    assert np.abs(np.diff(output)).max() < 1e-5 and np.abs(between(output, 1)).max() < 1e-6


def test_a_refused_file_gets_its_cause_and_changes_neither_sound_nor_dump(pd, write, tmp_path):
    (tmp_path / "text").write_text("not a sound")
    causes = {f"open {tmp_path}/missing": "not found", f"open {tmp_path}/text": "not a WAV",
              f"open {write('zeros', np.zeros(99))}": "silent",
              f"open {write('late', np.eye(1, 2 * RATE, RATE + 9))}": "silent as far as -max",
              f"open {write('spoilt', [0, np.nan])}": "NaN",
              f"open {write('six', room(6))}": "6 channels", "channels 3": "no channel 3",
              "set nowhere": "does not exist"}
    events = [(0, "dump"), *((0.3 * index, message) for index, message in enumerate(causes)),
              (0.31, "dump"), (3, "dump")]
    good = write("good", room(2))
    result = hear(pd, f"-open {good}", clicks(1, 1, seconds=3.2, at=3), events=events)
    for error, cause in zip(result.errors, causes.values(), strict=True):
        assert cause in error
    dumps = result.info[2:]
    assert dumps == dumps[:len(dumps) // 3] * 3 and f"open {good}" in dumps
    assert_plays(between(result.audio, 3), room(2))


def test_a_first_file_that_is_refused_leaves_no_name(pd):
    result = hear(pd, "-open missing.wav", clicks(1, 1), events=[(0, "dump")])
    assert len(result.errors) == 1 and "open" in result.info and not result.audio.any()


def test_open_and_set_replace_each_other_and_a_dump_restores_each_state(pd, write):
    path, arrays = write("a", np.pad(room(3), ((0, 0), (500, 0)))), {"b": room(1, seed=1)[0]}
    states = {f"trim 1, channels 3 1, open {path}": room(3)[[2, 0]], "set b": [arrays["b"]] * 2,
              "open": None}
    for messages, wanted in states.items():
        events = [*((0, message) for message in messages.split(", ")), (1.9, "dump")]
        signal = clicks(1, 1, seconds=2.2, at=2)
        first = hear(pd, f"-open {path} -channels 2", signal, arrays=arrays, events=events)
        dump = first.info[first.info.index("preset default"):]
        second = hear(pd, "b", signal, arrays=arrays, events=[(0, line) for line in dump])
        assert sum(line.split()[0] in ("open", "set") for line in dump) == 1
        for result in first, second:
            assert result.info.count("ready") == 2
            if wanted is None:
                assert not sound(result).any()
            else:
                assert_plays(between(sound(result), 2), wanted)


def test_any_path_comes_back_as_it_was_typed(every_pd, write):
    path = write("$1 a, b; \\c {tête 頭}.wav", room(1))
    letters = " ".join(map(str, os.fsencode(path)))
    patch = Patch()
    target = patch.chain("loadbang", patch.message(letters), "list tosymbol", "list prepend open",
                         "list trim", BOX)
    route = patch.add("route open ready")
    patch.connect(target, route, outlet=2)
    later = patch.add("delay 1")
    patch.connect(route, later, outlet=1)
    patch.chain(later, patch.message("dump"), target)
    patch.chain(route, "symbol", "list fromsymbol", "print info")
    result = every_pd.run(patch, 2)
    assert not result.errors
    assert [int(word) % 256 for word in " ".join(result.info).split()] == list(os.fsencode(path))


def plane_wave(azimuth, elevation):
    """Its gains in Furse-Malham's channels, and in AmbiX's."""
    s, c = np.sin(elevation), np.cos(elevation)
    sin, cos = (function(np.arange(4) * azimuth) for function in (np.sin, np.cos))
    r, k, fifth = 1.5 * s * s - 0.5, s * (5 * s * s - 3) / 2, c * (5 * s * s - 1)
    fuma = [0.5 ** 0.5, cos[1] * c, sin[1] * c, s, r, cos[1] * 2 * s * c, sin[1] * 2 * s * c,
            cos[2] * c * c, sin[2] * c * c, k,
            *((135 / 256) ** 0.5 * fifth * wave[1] for wave in (cos, sin)),
            *((27 / 4) ** 0.5 * s * c * c * wave[2] for wave in (cos, sin)),
            cos[3] * c ** 3, sin[3] * c ** 3]
    second = np.array([3 ** 0.5 * s * c, 0.75 ** 0.5 * c * c])
    third = np.array([(3 / 8) ** 0.5 * fifth, 15 ** 0.5 / 2 * s * c * c, (5 / 8) ** 0.5 * c ** 3])
    ambix = [1, sin[1] * c, s, cos[1] * c, *(second * sin[1:3])[::-1], r, *(second * cos[1:3]),
             *(third * sin[1:])[::-1], k, *(third * cos[1:])]
    return np.array(fuma), np.array(ambix)


@pytest.mark.parametrize("name", ["a.amb", "a.wav"])
@pytest.mark.parametrize("order, channels, ins", [(1, 4, 2), (3, 16, 1), (1, 16, 5), (2, 4, 2)])
def test_ambi_gives_ambix_of_the_mean_of_the_inputs(pd, write, name, order, channels, ins):
    fuma, ambix = plane_wave(0.7, 0.4)
    path = write(name, (fuma if name == "a.amb" else ambix)[:channels, None] * room(1))
    outs = (order + 1) ** 2
    result = hear(pd, f"-ambi {order} -in {ins} -open {path}", clicks(ins, *[0] * (ins - 1)), outs)
    assert_plays(sound(result), (ambix * (np.arange(16) < channels))[:outs, None] * room(1))
    assert not notes(result)


def test_each_input_may_have_its_own_b_format_file(pd, write):
    waves = [plane_wave(azimuth, 0.1) for azimuth in (0.5, -0.5)]
    paths = [write(f"{index}.amb", wave[0][:4, None]) for index, wave in enumerate(waves)]
    result = hear(pd, "-ambi 1 -open {} {}".format(*paths), clicks(0, 1), 4)
    assert_plays(sound(result), waves[1][1][:4, None])


def test_normalize_gives_w_the_level_of_the_input(pd, write):
    path, signal = write("a", 0.01 * plane_wave(0.7, 0.4)[1][:9, None]), noise(0.2)
    output = sound(hear(pd, f"-ambi 2 -in 1 -normalize 1 -open {path}", signal, 9))
    assert level(output[0]) == pytest.approx(level(signal), abs=0.1)


def test_four_channels_never_go_into_two_outputs_without_a_word(pd, write):
    result = hear(pd, f"-open {write('a.amb', plane_wave(0.7, 0)[0][:4, None])}", clicks(1, 1))
    assert "B-format" in notes(result)[0]
    assert_plays(sound(result), [[(1 + np.sin(0.7)) / 2], [(1 - np.sin(0.7)) / 2]])
    result = hear(pd, f"-open {write('a.wav', room(4))}", clicks(0, 1))
    assert "true stereo" in notes(result)[0]
    assert_plays(sound(result), room(4)[2:])


def test_a_multichannel_cord_takes_true_stereo(multichannel_pd, write):
    result = hear(multichannel_pd, f"-mc -open {write('a', room(4))}", clicks(1, 0), mc=True)
    assert_plays(sound(result), room(4)[:2])


def test_offline_renders_repeat(pd, write):
    slow = write("b", room(2, 40), coding="PCM_24", container="FLAC")
    renders = [sound(hear(pd, f"-open {write('a', room(2))}", noise(1.5, 2), events=events))
               for events in [[(0.1, f"open {slow}")]] * 3 + [[]]]
    assert np.array_equal(renders[0], renders[1]) and np.array_equal(renders[0], renders[2])
    assert difference(renders[0], renders[3]) > -10


def test_the_last_open_wins_and_an_object_may_be_deleted_during_a_read(every_pd, write):
    slow = write("slow", room(2, 20), coding="PCM_24", container="FLAC")
    events = [(0, f"open {slow}"), (0.01, f"open {write('a', room(1))}"), (1, f"open {slow}"),
              (1.01, "; pd-inner clear")]
    result = hear(every_pd, "", clicks(1, 1, seconds=1.5, at=0.8), events=events)
    assert result.info == ["file 1 48000 100", "ready"]
    assert_plays(between(sound(result), 0.8, 1), np.tile(room(1), (2, 1)))


def test_pds_thread_does_not_allocate(every_pd, preload, write):
    messages = ["; mark bang", f"open {write('a', room(4), 44100)}", "channels 2 1", "trim 1",
                "open missing", "dump", "print", "open", f"open {write('b.amb', room(4))}"]
    result = hear(every_pd.using(env=preload), "", noise(5, 2),
                  events=list(zip(np.arange(0, 5, 0.5), messages)))
    assert result.info.count("ready") == 5 and between(result.audio, 4.9).any()
    assert_heap_rests_after_the_mark(result.console)
