"""The performance patch, played as on stage. Only its [adc~] and [dac~] are swapped for cords."""

import random
import re
import wave
from pathlib import Path

import numpy as np
import pytest

from draft import Draft
from measures import click, difference, level, peak, t30
from patch import Patch
from patchfile import INTERNAL
from visit import Visit

HELP = Path(__file__).resolve().parents[2] / "help"
RATE = 48000
CHOICES = ["fdn~ cathedral", "plate~ dark", "nestap~ large", "quadverb~ church"]
WET = ["dry -60", "wet 0"]
HEADING = "halls-perform scenes version 3;\n"
SCENES = HEADING + "scene 1 plate~ dark;\nscene 1 wet -3;\nscene 1 decay 4.5;\ncc 7 1 volume;\n"
each_encoding = pytest.mark.parametrize("mark, encoding", [
    ("", "utf-8"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-le"), ("\ufeff", "utf-16-be"),
    ("", "utf-16-le"), ("", "utf-16-be")])


class Stage:
    """Each performance is a new Pd, with the same home folder."""

    def __init__(self, pd, home):
        self.home = home
        self.file = home / "my scenes.txt"
        self.path = str(self.file).replace(" ", r"\ ")
        control = Draft(INTERNAL / "halls-perform-control.pd")
        control.chain("r type-$2", [box.kind for box in control.page.boxes].index("listbox"))
        control.save(home / "halls-perform-control.pd")
        microphones = Patch()
        for index in range(2):
            microphones.chain(f"receive~ microphone{index}", "outlet~")
        (home / "microphones.pd").write_text(microphones.text())
        self.pd = pd.using(env={"HOME": str(home)})

    def play(self, signal, setup=(), events=(), volume=("volume 0",), by_hand=(), errors=0):
        def addressed(message):
            return message if message.startswith(("#", "type-")) else f"halls-perform {message}"

        visit = Visit("halls-perform", self.home)
        visit.retype("adc~ 1 2", "microphones")
        visit.chain("receive halls-perform-state", "print info")
        for action in by_hand:
            visit.do(action)
        return visit.render(
            self.pd, signal, errors=errors, outputs=visit.speakers,
            inputs=[(visit.add(f"send~ microphone{index}"), 0) for index in range(2)],
            setup=[addressed(message) for message in (*volume, *setup)],
            events=[(time, addressed(message)) for time, message in events], settle=1,
        )

    def tell(self, *messages):
        return self.play(noise(0.01, 0.01), messages)


@pytest.fixture
def stage(pd, tmp_path):
    return Stage(pd, tmp_path)


def noise(seconds, length):
    signal = np.zeros((2, round(length * RATE)))
    count = round(seconds * RATE)
    signal[:, :count] = np.random.default_rng(1).uniform(-0.1, 0.1, (2, count))
    return signal


def sine(seconds):
    time = np.arange(seconds * RATE) / RATE
    return np.tile(0.1 * np.sin(2 * np.pi * 220 * time) * np.minimum(time * 10, 1), (2, 1))


def span(result, start, end):
    return result.audio[:, round(start * RATE):round(end * RATE)]


def shown(result, name):
    return [line.split()[1] for line in result.info if line.split()[0] == name][-1]


def said(result):
    return [line for line in result.console if line.startswith("halls-perform: ")][-1]


def test_it_starts_silent_and_has_a_test_sound(every_pd, tmp_path):
    result = Stage(every_pd, tmp_path).play(
        noise(0.5, 3), events=[(1, "listen test"), (1, "volume 0")], volume=())
    assert not span(result, 0, 1).any()
    assert peak(span(result, 2, 3)) > -30


@pytest.mark.parametrize("listen, right", [("mono", 0), ("stereo", 1)])
def test_the_dry_sound_is_untouched_by_switching(stage, listen, right):
    signal = noise(1, 1)
    events = [(0.2 * (index + 1), choice) for index, choice in enumerate(CHOICES)]
    audio = stage.play(signal, ["wet -60", f"listen {listen}"], events).audio
    lag = 64 * int(np.flatnonzero(audio[0])[0] // 64)  # the test's own sends and receives
    assert difference(audio[:2, lag:], signal[[0, right], :RATE - lag]) < -100


@pytest.mark.parametrize("old, new", [*zip(CHOICES, CHOICES[1:] + CHOICES[:1]),
                                      ("fdn~ cathedral", "fdn~ room"),
                                      ("fdn~ cathedral", "fdn~ nonlin"),
                                      ("spring~ dub", "spring~ amp"),
                                      ("spring~ default", "plate~ steel")])
def test_the_old_tail_rings_on_unchanged(stage, old, new):
    alone = stage.play(noise(0.2, 2), [*WET, old])
    switched = stage.play(noise(0.2, 2), [*WET, old], [(0.5, new), (0.6, "decay 0.2")])
    assert level(span(alone, 1, 2)) > -70
    assert difference(span(switched, 1, 2), span(alone, 1, 2)) < -100


def test_the_controls_show_the_reverbs_own_values(stage):
    assert shown(stage.tell("plate~ drums"), "decay") == "1.1"
    assert shown(stage.tell("quadverb~ hall"), "decay") == "auto"
    result = stage.play(noise(0.01, 2), [*WET, "plate~ vocal", "decay 1.5"])
    assert t30(result.audio[:2], RATE, 1000) == pytest.approx(1.5, rel=0.1)


def test_switches_do_not_click(stage):
    choices = [*CHOICES, "fdn~ room", "fdn~ hall", "fdn~ chamber", "outputs 4", "freeze 1"]
    events = [(1 + 0.4 * index, choice) for index, choice in enumerate(choices)]
    assert click(stage.play(sine(5), events=events).audio, RATE, 0.9) < -60


def test_recalls_do_not_click(stage):
    setup = []
    for number, choice in enumerate(CHOICES, 1):
        setup += [choice, f"size {number / 2}", f"predelay {number * 20}",
                  f"dry {-60 * (number % 2)}", f"wet {-3 * number}", f"store {number}"]
    events = [(1 + 0.5 * index, f"#pgmin {number} 1")
              for index, number in enumerate((1, 2, 3, 4, 1, 1, 2))]
    result = stage.play(sine(5), setup, events)
    assert shown(result, "predelay") == "40"
    assert click(result.audio, RATE, 0.9) < -60


@pytest.mark.parametrize("choice", ["plate~ dark", "quadverb~ church", "spring~ dub",
                                    "plate~ steel", "fdn~ reverse"])
def test_a_scene_restores_the_sound_in_another_pd(stage, every_pd, choice):
    scene = [choice, "size 1.5", "predelay 30", "treble 0.8", "lowcut 150", "dry -9", "wet -2"]
    first = stage.play(noise(0.2, 1), [f"saveas {stage.path}", *scene, "store 3", "store 3"])
    assert "scene 3 stored and saved" in said(first)
    assert len(stage.file.read_text().splitlines()) == 19 + choice.startswith("fdn~")  # shimmer
    other = Stage(every_pd, stage.home)
    assert difference(other.play(noise(0.2, 1), ["#pgmin 3 1"]).audio, first.audio) < -60
    assert difference(other.play(noise(0.2, 1)).audio, first.audio) > -10


@pytest.mark.parametrize("line", [
    "scene 1 decay", "scene 1 decay long", "scene 1 volume 6", "scene x decay 2", "hello",
    "scene 0 decay 2", "scene 1 fdn~ attic", "scene 1 fdn~ 2", "cc 7 1 colour", "cc x 1 wet",
    "cc 7 x wet", "cc 7 1 3", "1 2 3 4", "scene 1 2 3", "",
    "halls-perform scenes version 4", "note 60 1 volume", "note x 1 panic", "note 60 x panic",
    "name scene x verse", "convolve~ room at home", "scene 1 plate~ dattorro",
    "scene 1 decay 4,5", "scene 1 wet 1e39", "scene 1 reverb open x", "cc 7 1 panic 0 1",
])
def test_a_damaged_file_is_refused_and_kept(stage, line):
    text = f"scene 1 plate~ dark;\n{line};\nscene 1 wet 0;\n"
    stage.file.write_text(text)
    result = stage.tell(f"open {stage.path}", "recall 1", "store 1")
    assert any("line 2 of the scene file is damaged" in told for told in result.console)
    assert any("scene 1 is empty" in told for told in result.console)
    assert stage.file.read_text() == text


@each_encoding
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_scenes_and_the_note_of_their_file_open_in_any_encoding(
        every_pd, tmp_path, mark, encoding, ending):
    stage, file = Stage(every_pd, tmp_path), tmp_path / "scènes $1; 響 🎹.txt"
    name = re.sub(r"[ $;]", r"\\\g<0>", str(file))
    for path, text in (file, SCENES), (tmp_path / ".halls-perform", f"file {name};\n"):
        path.write_bytes((mark + text.replace("\n", ending)).encode(encoding))
    result = stage.tell("recall 1", "store 2")
    assert (shown(result, "wet"), shown(result, "decay")) == ("-3", "4.5")
    assert "scene 2 stored and saved" in said(result)
    assert file.read_text().startswith(SCENES)


def test_a_full_book_opens_whole_from_utf_16(stage):
    stage.tell(f"saveas {stage.path}", *(f"store {number}" for number in range(1, 129)))
    text = stage.file.read_text()
    stage.file.write_text(text, encoding="utf-16")
    stage.tell("store 128")
    assert stage.file.read_text() == text and text.count("fdn~ hall") == 128


@each_encoding
@pytest.mark.parametrize("line", ["scene 1 wet $1", "scene 1 w\u0165t 0"])
def test_damage_is_found_in_any_encoding_and_never_written_over(stage, mark, encoding, line):
    data = f"{mark}{HEADING}{line};\n".encode(encoding)
    stage.file.write_bytes(data)
    result = stage.tell(f"open {stage.path}", "store 1", f"saveas {stage.path}")
    assert any("line 2 of the scene file is damaged" in told for told in result.console)
    assert "not saved: line 2" in said(result)
    assert stage.file.read_bytes() == data


def test_learning_an_unknown_name_leaves_the_file_sound(stage):
    stage.tell(f"saveas {stage.path}", "learn colour", "#ctlin 7 0 1")
    assert stage.file.read_text() == HEADING


def test_utf_16_that_is_cut_short_is_refused(stage):
    stage.file.write_bytes(f"{HEADING}scene 1 wet -30".encode("utf-16")[:-1])
    assert "line 2 of the scene file is damaged" in said(stage.tell(f"open {stage.path}"))


@pytest.mark.parametrize("data", [b"", b"\xff\xfe", b"\xef\xbb\xbf"])
def test_an_empty_file_opens_and_an_empty_note_is_reported(stage, data):
    stage.file.write_bytes(data)
    (stage.home / ".halls-perform").write_bytes(data)
    assert ".halls-perform in the home folder is damaged" in said(stage.tell())
    assert "scene file opened" in said(stage.tell(f"open {stage.path}"))


def test_missing_and_unwritable_files_are_named_so(every_pd, tmp_path):
    stage = Stage(every_pd, tmp_path)
    assert "is missing" in said(stage.tell(f"open {stage.path}"))
    assert "folder does not exist" in said(stage.tell(f"saveas {tmp_path}/absent/scenes.txt"))
    assert "choose a file" in said(stage.tell("store 1"))
    stage.tell(f"saveas {stage.path}")
    stage.file.unlink()
    assert "is missing" in said(stage.tell())


def test_a_learnt_controller_is_saved_moved_and_forgotten(stage):
    stage.tell(f"saveas {stage.path}", "learn wet", "#ctlin 9 0 2", "learn wet", "#ctlin 7 0 2")
    assert stage.file.read_text() == HEADING + "cc 7 2 wet;\n"
    assert shown(stage.tell("#ctlin 7 127 1", "#ctlin 9 127 2"), "wet") == "-6"
    quiet, loud = (stage.play(noise(0.2, 0.5), ["dry -60", *more]).audio
                   for more in ([], ["#ctlin 7 0 2", "#ctlin 7 127 2"]))
    assert level(loud) - level(quiet) == pytest.approx(12, abs=0.01)
    assert shown(stage.tell("learn decay", "#ctlin 7 0 2", "#ctlin 7 127 2"), "decay") == "60"
    assert stage.file.read_text() == HEADING + "cc 7 2 decay;\n"
    stage.tell("learn decay", "forget")
    assert stage.file.read_text() == HEADING


def test_a_frozen_tail_outlasts_switches_until_released(stage):
    events = [(0.4, "freeze 1"), (1, "fdn~ room"), (1.2, "fdn~ gated"), (3, "freeze 0")]
    result = stage.play(noise(0.3, 6), WET, events)
    assert level(span(result, 2, 3)) == pytest.approx(level(span(result, 0.6, 1)), abs=1)
    assert level(span(result, 5, 6)) < level(span(result, 2, 3)) - 30


@pytest.mark.parametrize("choice", ["fdn~ nonlin", "fdn~ reverse", "envelope 0 0 100 0"])
def test_an_envelope_refuses_freeze_says_why_and_plays_on(stage, choice):
    plain, frozen = (stage.play(noise(1.5, 1.5), [*WET, choice], events)
                     for events in ([], [(0.3, "freeze 1")]))
    assert "no tail to hold" in said(frozen) and "frozen 1" not in frozen.info
    assert level(span(frozen, 1, 1.5)) > -40 and difference(frozen.audio, plain.audio) < -100


def test_an_envelope_plays_over_a_frozen_tail_and_lets_it_go(stage):
    events = [(0.4, "freeze 1"), (0.6, "fdn~ nonlin"), (2, "freeze 0")]
    result = stage.play(noise(0.3, 5), WET, events)
    assert level(span(result, 1.5, 2)) == pytest.approx(level(span(result, 0.6, 1)), abs=1)
    assert level(span(result, 4, 5)) < level(span(result, 1.5, 2)) - 30


def test_only_a_control_that_an_envelope_ignores_is_called_so(stage):
    result = stage.tell("fdn~ reverse", "predelay 20", "decay 5", "envelope", "size 2", "freeze 1")
    assert [line.split()[1] for line in result.console if "an envelope" in line] == ["decay:"]
    assert shown(result, "frozen") == "1"


def test_the_springs_can_be_kicked(stage):
    result = stage.play(np.zeros((2, RATE)), [*WET, "spring~ dub"], [(0.5, "kick")])
    assert not span(result, 0, 0.5).any() and level(span(result, 0.5, 1)) > -50


@pytest.mark.parametrize("panic", ["panic", "#ctlin 20 127 1"])
def test_panic_ends_every_tail_frozen_or_not(stage, panic):
    setup = ["outputs 4", "learn panic", "#ctlin 20 0 1", "decay 60"]
    events = [(0.2, "freeze 1"), (0.3, "plate~ dark"), (0.3, "predelay 500"), (1, panic),
              (1.1, "volume 0")]
    result = stage.play(noise(0.9, 2), setup, events)
    assert level(span(result, 0.9, 1)) > -50
    assert not span(result, 1.01, 2).any()


@pytest.mark.parametrize("choice", [*CHOICES, "spring~ amp", "fdn~ nonlin", "plate~ steel"])
def test_four_speakers_get_different_reverb_and_stereo_uses_two(stage, choice):
    four, two = (span(stage.play(noise(1, 1.5), [*WET, choice, f"outputs {count}"]), 0.5, 1.5)
                 for count in (4, 2))
    assert np.ptp([level(channel) for channel in four]) < 4
    assert np.abs(np.corrcoef(four) - np.eye(4)).max() < 0.3
    assert not two[2:].any()
    assert level(two[:2]) == pytest.approx(level(four), abs=1)


def test_on_headphones_the_left_input_reaches_both_ears_and_no_rear_speaker(stage):
    left, right, *rear = stage.play(noise(0.3, 0.3) * [[1], [0]],
                                    ["listen stereo", "outputs 4", "dry 0", "wet -60"],
                                    by_hand=["$0-ui-headphones 1"]).audio
    assert level(left) - 3 > level(right) > level(left) - 25 and not np.any(rear)


@pytest.mark.parametrize("choice, seconds", [
    ("fdn~ studio", 0.5), ("fdn~ recital", 1.3), ("fdn~ concert", 2), ("fdn~ church", 4.5)])
def test_the_still_rooms_have_their_times(stage, choice, seconds):
    result = stage.play(noise(0.01, 1.5 * seconds), [*WET, choice])
    assert t30(result.audio[:2], RATE, 1000) == pytest.approx(seconds, rel=0.1)


def test_no_preset_button_is_far_louder_than_the_first_sound(stage):
    choices = re.findall(r"-choice \S+ reverb ((?!convolve)\S+ \w+)",
                         (HELP / "halls-perform.pd").read_text())
    events = [(index, message) for index, choice in enumerate(choices, 1)
              for message in ("panic", choice, "volume 0")]
    result = stage.play(noise(len(choices) + 1, len(choices) + 1), WET, events)
    first, *others = (level(span(result, start + 0.5, start + 0.95))
                      for start in range(len(choices) + 1))
    assert set(choices) <= set(result.info) and len(others) >= 30
    assert first - 20 < min(others) and max(others) < first + 6


@pytest.mark.parametrize("choice", ["plate~ dattorro", "fdn~ schroeder", "nestap~ csound-large",
                                    "quadverb~ stautner", "spring~ bare"])
def test_the_loud_published_presets_are_refused(stage, choice):
    result = stage.tell(choice)
    assert "no such preset" in said(result) and choice not in result.info


def write_room(path, channels, silence=0):
    """Noise that falls by 60 dB in 0.6 s, into a floor at -70 dB, at another rate than Pd's."""
    time = np.arange(32000)[:, None] / 32000
    room = np.random.default_rng(2).uniform(-1, 1, (len(time), channels))
    room *= np.maximum(10 ** (-5 * time), 10 ** -3.5)
    room = np.pad(room, ((round(silence * 32000), 0), (0, 0)))
    with wave.open(str(path), "wb") as file:
        file.setparams((channels, 2, 32000, 0, "NONE", ""))
        file.writeframes((room * 32000).astype("<i2").tobytes())


@pytest.mark.parametrize("channels", [1, 2, 4])
def test_a_measured_room_comes_back_with_its_scene(stage, channels):
    write_room(stage.home / "room.wav", channels)
    stage.tell(f"saveas {stage.path}", f"room {stage.home}/room.wav", "convolve~ measured", *WET,
               "size 2", "store 1")
    result = stage.play(np.roll(noise(0.01, 4), 3 * RATE, axis=1), ["recall 1"])
    assert t30(span(result, 3, 4)[:2], RATE, 1000) == pytest.approx(0.6, rel=0.1)


def test_a_tailed_room_takes_another_decay(stage):
    write_room(stage.home / "room.wav", 2)
    setup = [f"room {stage.home}/room.wav", "convolve~ tailed", *WET, "outputs 4", "decay 2"]
    result = stage.play(np.roll(noise(0.01, 23), 20 * RATE, axis=1), setup)
    assert "tailed is ready" in said(result)
    assert t30(span(result, 20, 23), RATE, 1000) == pytest.approx(2, rel=0.15)


def answer(stage, *setup, after=3):
    """What the front speakers make of a burst on the left input."""
    burst = np.roll(noise(0.01, after + 1), after * RATE, axis=1) * [[1], [0]]
    return span(stage.play(burst, ["listen stereo", *setup, *WET]), after, after + 1)[:2]


def onset(audio):
    return np.argmax(abs(audio[0]) > abs(audio[0]).max() / 10) / RATE


@pytest.mark.parametrize("channels", [1, 2, 4])
def test_a_tailed_room_starts_with_the_measured_one_and_is_as_loud(stage, channels):
    write_room(stage.home / "room.wav", channels, silence=0.2)
    measured, tailed = (answer(stage, f"room {stage.home}/room.wav", f"convolve~ {way}", after=15)
                        for way in ("measured", "tailed"))
    assert onset(measured) < 0.02 and onset(tailed) == pytest.approx(onset(measured), abs=0.001)
    for side in range(2 if channels == 4 else 1):
        for part in np.s_[:RATE // 10], np.s_[RATE // 6:]:
            assert level(tailed[side, part]) == pytest.approx(level(measured[side, part]), abs=2)


@pytest.mark.parametrize("channels, kind, start", [
    (2, "file", 0.2), (2, "trimmed", 0), (3, "file", 0.2), (6, "file", 0.2)])
def test_a_scene_files_room_is_trimmed_only_if_it_says_so(stage, channels, kind, start):
    write_room(stage.home / "room.wav", channels, silence=0.2)
    stage.file.write_text(f"{HEADING}convolve~ room {kind} {stage.home}/room.wav;\n")
    heard = answer(stage, f"open {stage.path}", "convolve~ measured")
    assert level(heard) > -80 and onset(heard) == pytest.approx(start, abs=0.02)


def test_a_refused_room_changes_neither_the_sound_nor_the_scene_file(stage):
    write_room(stage.home / "room.wav", 2)
    write_room(stage.home / "six.wav", 6)
    stage.tell(f"saveas {stage.path}", f"room {stage.home}/room.wav")
    stored, burst = stage.file.read_text(), np.roll(noise(0.01, 7), 6 * RATE, axis=1)
    assert f"room trimmed {stage.home}/room.wav;" in stored
    before = stage.play(burst, ["convolve~ measured", *WET])
    after = stage.play(burst, ["convolve~ measured", *WET], [(2, f"room {stage.home}/six.wav")])
    assert "no new room" in "".join(after.console) and stage.file.read_text() == stored
    assert level(before.audio) > -80 and difference(after.audio, before.audio) < -100


def test_a_room_that_is_not_there_is_named_so(stage):
    assert "not found" in said(stage.tell(f"room {stage.home}/absent.wav"))
    assert "load a room" in said(stage.tell("convolve~ tailed"))


def test_only_a_control_that_the_measured_room_lacks_is_called_so(stage):
    chosen, layered = (stage.tell("convolve~ measured", *more) for more in ([], ["layer 0.5"]))
    assert ["".join(each.console).count("no such control") for each in (chosen, layered)] == [0, 1]


def test_a_scene_button_shows_its_name_in_the_next_pd(stage):
    scene = Draft(INTERNAL / "halls-perform-scene.pd")
    scene.chain("r $1-face-$2", "route label", "print face")
    scene.save(stage.home / "halls-perform-scene.pd")
    stage.tell(f"saveas {stage.path}", "store 1", "name 1 intro", "name 1 verse", "store 1",
               "store 2", "store 3", "name 3 coda", "name 3", "name 3 1999", "name 0 nothing")
    faces = dict(line.replace("\\", "").split()[-2:] for line in stage.tell().console
                 if line.startswith("face: "))
    assert [faces[number] for number in "1234"] == ["verse", "hall", "1999", "empty"]


def test_learnt_notes_recall_freeze_and_panic(stage):
    stage.tell(f"saveas {stage.path}", "wet -3", "store 2", "learn scene2", "#notein 60 90 1",
               "learn freeze", "#ctlin 5 0 1", "learn freeze", "#notein 61 90 1", "learn panic",
               "#notein 62 90 1", "learn volume", "#notein 63 90 1")
    assert stage.file.read_text().endswith(
        "note 60 1 scene2;\nnote 61 1 freeze;\nnote 62 1 panic;\n")
    assert "cc" not in stage.file.read_text()
    assert shown(stage.tell("#notein 60 1 1"), "wet") == "-3"
    assert shown(stage.tell("#notein 60 0 1", "#notein 60 90 2"), "wet") == "-6"
    tap = ["#notein 61 90 1", "#notein 61 0 1"]
    assert shown(stage.tell(*tap, "dump"), "freeze") == "1"
    assert shown(stage.tell(*tap, *tap, "dump"), "freeze") == "0"
    assert shown(stage.tell("#notein 62 90 1"), "volume") == "-60"


def test_function_keys_recall_freeze_and_panic_and_digits_do_not(stage):
    stored = ["wet -3", "store 2", "wet -9"]
    assert shown(stage.tell(*stored, "#keyname 1 F2"), "wet") == "-3"
    assert shown(stage.tell(*stored, "#keyname 1 2", "#keyname 0 F2"), "wet") == "-9"
    held = ["#keyname 1 F9", "#keyname 0 F9", "#keyname 1 F9"]
    assert shown(stage.tell(*held, "dump"), "freeze") == "1"
    again = stage.play(noise(0.01, 0.3), held[:2], [(0.1, held[0]), (0.2, "dump")])
    assert shown(again, "freeze") == "0"
    assert shown(stage.tell("#keyname 1 F12"), "volume") == "-60"


@pytest.mark.parametrize("name, typed, value", [
    ("decay", "3.25", "3.25"), ("size", "100", "4"), ("highcut", "list off", "0"),
    ("wet", "list off", "-60"), ("decay", "list off", "2.4"), ("wet", "list loud", "-6")])
def test_a_typed_value_is_kept_in_range(stage, name, typed, value):
    assert shown(stage.tell(f"type-{name} {typed}"), name) == value


def test_the_input_and_the_speakers_are_remembered(stage):
    stage.tell("listen stereo", "outputs 4", "listen nonsense")
    result = stage.tell()
    assert (shown(result, "listen"), shown(result, "outputs")) == ("stereo", "4")
    (stage.home / ".halls-perform-setup").write_text("volume 6;\n")
    result = stage.play(noise(0.01, 0.01), volume=())
    assert (shown(result, "listen"), shown(result, "volume")) == ("mono", "-60")


@pytest.mark.parametrize("messages, line", [
    ([], "the volume is up"), (["panic"], "the volume is off"),
    (["panic", "volume -20"], "the volume is up"), (["recall 5", "volume -20"], "5 is empty"),
    (["learn wet", "learn none"], "nothing is learning")])
def test_the_status_line_follows_the_state(stage, messages, line):
    assert line in said(stage.tell(*messages))


def test_duck_lowers_the_wet_sound_and_a_scene_keeps_it(stage):
    stage.tell(f"saveas {stage.path}", *WET, "store 1", "duck 12", "release 100", "store 2")
    plain, ducked = (stage.play(noise(1, 1), [f"recall {number}"]) for number in (1, 2))
    assert level(span(plain, 0.5, 1)) - level(span(ducked, 0.5, 1)) == pytest.approx(12, abs=1)
    assert shown(ducked, "release") == "100"


def test_with_layer_a_note_enters_a_frozen_silence(stage):
    shut, layered = (stage.play(noise(0.5, 3), [*WET, "freeze 1", f"layer {layer}"])
                     for layer in (0, 1))
    assert level(span(layered, 2, 3)) > -40 and peak(span(shut, 2, 3)) < -100


def test_shimmer_adds_the_octave_in_fdn_and_is_refused_elsewhere(stage):
    def octave(amount):
        audio = span(stage.play(sine(3), [*WET, f"shimmer {amount}"]), 2, 3)[0]
        return 20 * np.log10(np.abs(np.fft.rfft(audio * np.hanning(RATE)))[430:450].max())

    assert octave(0.5) > octave(0) + 30
    assert "only fdn~" in said(stage.tell("plate~ dark", "shimmer 0.5"))


def test_the_natural_room_keeps_its_automatic_size_in_a_scene(stage):
    stage.tell(f"saveas {stage.path}", *WET, "fdn~ natural", "decay 1.2", "store 1")
    result = stage.play(noise(0.01, 2), ["recall 1"])
    assert shown(result, "size") == "auto"
    assert t30(result.audio[:2], RATE, 1000) == pytest.approx(1.2, rel=0.1)


def last_dump(result):
    start = max(index for index, line in enumerate(result.info) if line.startswith("preset"))
    return result.info[start:]


@pytest.mark.parametrize("edits", [
    ["fdn~ room", "air 40", "gain -3", "feedback 0.6"], ["fdn~ hall", "size auto", "size 2"],
    ["quadverb~ church", "reverb room 9 12 5", "gate 300"], ["convolve~ tailed", "reverse 1"]],
    ids=" ".join)
def test_a_scene_keeps_settings_that_have_no_slider_and_the_next_drops_them(stage, edits):
    plain = last_dump(stage.tell(f"saveas {stage.path}", edits[0], "store 2", "dump"))
    edited = last_dump(stage.tell(*edits, "store 1", "dump"))
    assert last_dump(stage.tell("recall 1", "dump")) == edited != plain
    assert last_dump(stage.tell("recall 1", "recall 2 500", "dump")) == plain


def test_random_stores_recalls_and_restarts_lose_nothing(stage):
    dice, stored = random.Random(1), {}
    stage.tell(f"saveas {stage.path}")
    for _ in range(3):
        messages = []
        for number in dice.sample(range(1, 7), 3):
            decay, air, tempo = (round(dice.uniform(31, 59), 3) for _ in range(3))
            messages += [f"recall {dice.randint(1, 6)} {dice.choice([0, 900])}",
                         dice.choice(CHOICES), f"decay {decay}", f"air {air}", f"tempo {tempo}",
                         f"store {number}"]
            stored[number] = [decay, air, tempo]
        stage.tell(*messages)
    for number, values in stored.items():
        result = stage.tell(f"recall {number}")
        assert [float(shown(result, name)) for name in ("decay", "air", "tempo")] == values


@pytest.mark.parametrize("second, presses", [("plate~ vocal", 1), ("fdn~ booth", 3)])
def test_a_tail_keeps_its_level_and_outlasts_repeated_recalls(stage, second, presses):
    setup = ["dry -60", second, "wet 0", "store 2", "fdn~ cathedral", "wet -24", "store 1"]
    events = [(0.5 + 0.1 * index, "recall 2") for index in range(presses)]
    alone, recalled = (stage.play(noise(0.2, 2), setup, more) for more in ([], events))
    assert level(span(alone, 1, 2)) > -90
    assert difference(span(recalled, 1, 2), span(alone, 1, 2)) < -100


def test_recalling_the_present_scene_leaves_its_sound_alone(stage):
    setup = [*WET, "fdn~ cathedral", "size 1.5", "store 1"]
    alone, again = (stage.play(noise(1, 1.5), setup, more) for more in ([], [(0.5, "recall 1")]))
    assert difference(again.audio, alone.audio) < -100


@pytest.mark.parametrize("second", ["fdn~ recital", "plate~ drums"])
def test_a_scene_fades_in_its_time_without_a_click(stage, second):
    setup = [second, "dry -60", "wet -60", "decay 0.5", "store 2", "fdn~ recital", "dry 0",
             "store 1", "fade 2000"]
    result = stage.play(sine(4), setup, [(1, "next")])
    assert level(span(result, 1.95, 2.05)) - level(span(result, 0.8, 0.9)) == pytest.approx(
        -6, abs=0.3)
    assert not span(result, 3.05, 4).any() and click(result.audio, RATE, 0.9) < -60


def test_next_and_previous_pass_over_empty_scenes_and_stop_at_the_ends(stage):
    result = stage.tell("store 40", "store 7", "store 2", "previous", "next", "#keyname 1 Next",
                        "next", "previous")
    assert [line.split()[1] for line in result.info if line.startswith("scene ")][3:] == [
        "7", "40", "7"]


def test_the_state_outlet_tells_only_what_changed(stage):
    info = stage.tell("store 1", "decay 5", "store 2", "input 1", "recall 1", "recall 1").info
    assert info[info.index("input 1") + 1:] == ["decay 2.4", "scene 1"]


CLOCK = [(index * 0.4 / 24, "#midirealtimein 1 248") for index in range(100)]
TAPS = [(0.4 * index, "tap") for index in range(4)]


@pytest.mark.parametrize("events", [[(0, "tempo 150")], TAPS, CLOCK], ids=["typed", "tap", "clock"])
def test_the_echo_comes_in_tempo(stage, events):
    burst = np.roll(noise(0.002, 3), 2 * RATE, axis=1)
    result = stage.play(burst, ["wet -60", "echo 0", "beats 0.5", "repeats 0"], events)
    assert float(shown(result, "tempo")) == pytest.approx(150, rel=0.005)
    assert onset(span(result, 2.1, 3)) + 0.1 - onset(span(result, 2, 3)) == pytest.approx(
        0.2, abs=0.002)


def test_a_scene_from_before_the_delay_turns_it_off(stage):
    stage.file.write_text(SCENES)
    assert shown(stage.tell(f"open {stage.path}", "echo 0", "recall 1"), "echo") == "-60"


def test_a_knob_takes_over_only_when_it_reaches_the_value(stage):
    setup = ["learn decay", "#ctlin 7 0 1", "#ctlin 7 127 1", "decay 0.25", "#ctlin 7 126 1"]
    assert shown(stage.tell(*setup), "decay") == "0.25"
    assert float(shown(stage.tell(*setup, "#ctlin 7 16 1", "#ctlin 7 64 1"), "decay")) > 7
    assert float(shown(stage.tell("pickup 0", *setup), "decay")) > 58


def test_one_pedal_moves_several_controls_over_their_own_ranges(stage):
    stage.tell(f"saveas {stage.path}", "share 1", "learn wet -20 0", "#ctlin 4 0 1",
               "learn decay 8 1", "#ctlin 4 0 1")
    result = stage.tell("#ctlin 4 0 1", "#ctlin 4 127 1")
    assert [float(shown(result, name)) for name in ("wet", "decay")] == pytest.approx(
        [0, 1], abs=0.001)


def test_program_changes_can_be_limited_to_a_channel(stage):
    stage.tell(f"saveas {stage.path}", "store 1", "store 2", "channel 3")
    assert shown(stage.tell("#pgmin 1 3", "#pgmin 2 1"), "scene") == "1"


def test_a_rig_can_start_in_its_last_scene_and_volume(stage):
    setup = [f"saveas {stage.path}", "plate~ dark", "store 2", "store 1", "resume 1"]
    stage.play(noise(0.01, 2), [*setup, "recall 2", "volume -12"])
    result = stage.play(noise(0.5, 0.5), volume=())
    assert (shown(result, "scene"), shown(result, "volume")) == ("2", "-12")
    assert "plate~ dark" in result.info and level(result.audio) > -60
    stage.tell("resume 0")
    assert not stage.play(noise(0.5, 0.5), volume=()).audio.any()


def test_a_file_that_was_edited_by_hand_opens_and_keeps_its_comments(stage):
    stage.file.write_bytes("# première\r\n\r\n\tscene 1 \xa0plate~ dark;;\r\n"
                           "scene 1 wet +2.50 # loud\r\n"
                           "name scene 1 007, $1 again ".encode("cp1252"))
    assert shown(stage.tell(f"open {stage.path}", "recall 1", "store 2"), "wet") == "2.5"
    assert stage.file.read_text(encoding="utf-8").startswith(
        HEADING + "# première\nscene 1 plate~ dark;\nscene 1 wet 2.5;\n# loud\n"
        "name scene 1 007\\,\\ \\$1\\ again;\n")


def test_no_file_is_written_in_place(stage):
    stage.tell(f"saveas {stage.path}", "store 1", "outputs 4")
    files = [stage.file, stage.home / ".halls-perform", stage.home / ".halls-perform-setup"]
    before = [file.read_bytes() for file in files]
    for index, file in enumerate(files):
        (stage.home / f"link{index}").hardlink_to(file)
    stage.tell("store 2", "outputs 2", f"saveas {stage.home}/other.txt")
    for index, file in enumerate(files):
        assert (stage.home / f"link{index}").read_bytes() == before[index] != file.read_bytes()


def test_a_b_format_room_lies_on_the_same_side_measured_and_tailed(stage):
    write_room(stage.home / "room.wav", 1)
    with wave.open(str(stage.home / "room.wav")) as file:
        omni = np.frombuffer(file.readframes(32000), "<i2")
    with wave.open(str(stage.home / "room.amb"), "wb") as file:
        file.setparams((4, 2, 32000, 0, "NONE", ""))
        file.writeframes(np.outer(omni, [0.707, 0.8, 0.6, 0]).astype("<i2").tobytes())
    burst = np.roll(noise(0.01, 16), 15 * RATE, axis=1)
    heard = [stage.play(burst, [f"room {stage.home}/room.amb", f"convolve~ {way}", *WET])
             for way in ("measured", "tailed")]
    for part in (15, 15.1), (15.2, 15.5):
        measured, tailed = ([level(side) for side in span(each, *part)[:2]] for each in heard)
        assert measured[0] - measured[1] == pytest.approx(20 * np.log10(1.6 / 0.4), abs=0.2)
        assert tailed == pytest.approx(measured, abs=2)


def test_a_tailed_room_freezes(stage):
    write_room(stage.home / "room.wav", 2)
    setup = [f"room {stage.home}/room.wav", "convolve~ tailed", *WET]
    result = stage.play(np.roll(noise(0.3, 18), 15 * RATE, axis=1), setup, [(15.3, "freeze 1")])
    assert level(span(result, 17, 18)) == pytest.approx(level(span(result, 16, 17)), abs=1)
    assert level(span(result, 17, 18)) > -60
