"""The panels, in patches that are saved and then opened in another Pd."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import audiofile
from catalogue import RATE, REVERBS, noise
from draft import Draft
from patch import Patch
from patchfile import INSTALLED, INTERNAL, read
from visit import Visit

# The flags, the info outlet, and what the user sets. A reverb needs no line of its own.
CASES = {
    **{entry.name.rstrip("~"): ("", entry.outs, "decay 7, mix 0.3") for entry in REVERBS},
    "fdn": ("-in 1 -out 6", 6, "preset hall, bands 5 5 4 3 2.5 2 1.6 1.2 0.8 0.5, mix 0.3, "
            "delays 149 211, matrix 1 1 1 -1, taps 5 20 0.5, ingains 1 0.5, phases 0 90"),
    "plate": ("", 2, "preset dattorro, tankdiffusion 0.25 0.4, freeze 1"),
    "nestap": ("-out 3", 3, "chain ap 30 0.5 ( ap 11 0.3 ) delay 70, decay 7"),
    "spring": ("-out 4", 4, "preset dub, springs 35 48 61, transition 5000, drive 9"),
    "quadverb": ("-in 2 -ambi 1", 4, "preset church, source 2 3 4 2, cylinder 3 4 5 1, decay auto"),
    "modelay": ("-out 2", 2, "preset echo, feedback -0.4, interp linear"),
    "convolve": ("", 2, "length 300, reverse 1, lowcut 80"),
    "binaural": ("-in 3", 2, "facing 30 10 -5, speakers 0 100 -100"),
}
PUBLISHED = re.compile("bare|schroeder|frenette|dattorro|csound|stautner")
WARNING = "#f8e0c8"  # the colour of the bar over them


def write(folder, name, flags="", info=2, owners="a"):
    """Each owner has an object and a panel, which hear <owner>-object and <owner>-panel."""
    patch = Patch()
    for owner in owners:
        panel = patch.add(f"halls/{name}-panel")
        target = patch.chain(panel, f"halls/{name}~ {flags}")
        patch.connect(target, panel, outlet=info)
        patch.connect(patch.add(f"r {owner}-panel"), panel, inlet=1)
        patch.chain(f"r {owner}-object", target)
        patch.connect(target, patch.add("s answers"), outlet=info)
    folder.mkdir(exist_ok=True)
    (folder / "piece.pd").write_text(patch.text())
    return folder / "piece.pd"


def write_named(folder, name, flags="", label="a-object"):
    """The same without cords. The object's name is the receiver that `write` would give it."""
    patch = Patch()
    patch.connect(patch.add("r a-panel"), patch.add(f"halls/{name}-panel {label}"), inlet=1)
    patch.add(f"halls/{name}~ {flags} -name {label}")
    patch.chain(f"r {label}-info", "s answers")
    (folder / "piece.pd").write_text(patch.text())
    return folder / "piece.pd"


def session(pd, path, *steps, errors=0):
    """Takes a second for each step. Returns what the objects answer to the last."""
    user = Patch()
    gate = user.chain("r answers", "spigot")
    user.connect(user.add("r listen"), gate, inlet=1)
    user.chain(gate, "print info")
    for second, step in enumerate(steps, 1):
        listen = int(second == len(steps))
        user.at_block(second * 750, [f"listen {listen}", *step.split(";"), "listen 0"])
    result = pd.using(flags=["-open", str(path)]).run(user, len(steps) + 0.1)
    assert len(result.errors) == errors, result.errors
    return result.info


SAVE = "pd-piece.pd menusave"


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("way", ["panel", "object"])
def test_a_saved_patch_opens_with_the_same_dump(every_pd, name, way, tmp_path):
    flags, info, settings = CASES[name]
    path = write(tmp_path, name, flags, info)
    fresh = session(every_pd, path, "a-object dump")
    saved = session(every_pd, path, f"a-{way} {settings}, gain -7", SAVE, "a-object dump")
    assert session(every_pd, path, SAVE, "a-object dump") == saved != fresh
    assert session(every_pd, path, "a-object dump") == saved


def test_a_new_panel_leaves_the_flags_alone(pd, tmp_path):
    assert "decay 9" in session(pd, write(tmp_path, "fdn", "-decay 9"), "a-object dump")


def test_size_auto_outlasts_saving_until_a_number_ends_it(every_pd, tmp_path):
    path = write(tmp_path, "fdn")
    saved = session(every_pd, path, "a-panel preset natural, decay 7", SAVE, "a-object dump")
    assert {"size auto", "decay 7", "air 50"} <= set(saved)
    assert session(every_pd, path, SAVE, "a-object dump") == saved
    session(every_pd, path, "a-panel size 2", SAVE)
    assert {"preset natural", "size 2"} <= set(session(every_pd, path, "a-object dump"))


def test_the_size_slider_waits_at_1_under_size_auto(pd, tmp_path):
    """A click that does not move a slider sends its value, as a bang does."""
    visit = Visit("fdn-panel", tmp_path)
    target = visit.chain("r $0-to-object", "halls/fdn~ -size 3")
    visit.connect(target, visit.add("s $0-info"), outlet=2)
    chosen, touched = visit.do("$0-ui-size-auto 1", 100), visit.do("$0-ui-size bang", 100)
    visit.watch("state")
    assert visit.run(pd) == []
    assert "size auto" in chosen["state"] and "size 1" in touched["state"]


def decays(dumps):
    return [line for line in dumps if line.startswith("decay ")]


def test_two_panels_keep_apart(every_pd, tmp_path):
    path = write(tmp_path, "plate", owners="ab")
    session(every_pd, path, "a-panel decay 3; b-panel decay 5", SAVE)
    assert decays(session(every_pd, path, "a-object dump; b-object dump")) == ["decay 3", "decay 5"]


def test_a_copy_starts_alike_and_then_keeps_apart(pd, tmp_path):
    """In 0.53, since Pd 0.55 duplicates nothing without its GUI."""
    path = write(tmp_path, "plate")
    session(pd, path, "a-panel decay 3", "pd-piece.pd vis 1, selectall, duplicate", SAVE)
    path.write_text(path.read_text().replace("r a-panel", "r b-panel", 1))
    session(pd, path, "b-panel decay 5", SAVE)
    assert sorted(decays(session(pd, path, "a-object dump"))) == ["decay 3", "decay 5"]


def test_a_panel_keeps_its_state_until_it_is_wired(every_pd, tmp_path):
    path = write(tmp_path, "plate")
    session(every_pd, path, "a-panel decay 3", "pd-piece.pd disconnect 0 0 1 0", SAVE)
    assert "decay 3" not in session(every_pd, path, SAVE, "a-object dump")
    assert "decay 3" in session(every_pd, path, "pd-piece.pd connect 0 0 1 0", "a-object dump")


@pytest.mark.parametrize("name", CASES)
def test_a_named_panel_saves_its_object_with_no_cords(every_pd, name, tmp_path):
    flags, _, settings = CASES[name]
    path = write_named(tmp_path, name, flags)
    saved = session(every_pd, path, f"a-object {settings}; a-panel gain -7", SAVE, "a-object dump")
    assert session(every_pd, path, "a-object dump") == saved and "gain -7" in saved


def test_a_name_may_differ_each_time_the_patch_opens(pd, tmp_path):
    path = write_named(tmp_path, "plate", label="$0-verb")
    session(pd, path, "a-panel decay 3", SAVE)
    session(pd, path, SAVE)
    assert "decay 3" in saved_lines(path)


def test_the_patchs_own_loadbang_has_the_last_word(pd, tmp_path):
    path = write_named(tmp_path, "plate")
    session(pd, path, "a-panel decay 3, mix 0.2", SAVE)
    draft = Draft(path)
    draft.chain("loadbang", draft.message("; a-object decay 9"))
    assert {"decay 9", "mix 0.2"} <= set(session(pd, draft.save(path), "a-object dump"))


def displayed(folder, name):
    """A copy of the panel, whose controls' state also goes to the name `shown`."""
    panel = Draft(INSTALLED / f"{name}-panel.pd")
    panel.chain("r $0-state", "s shown")
    text = panel.text().replace("-path internal", f"-path {INTERNAL}")
    (folder / f"{name}-shown.pd").write_text(text)
    return f"{name}-shown"


def editable(folder, name, flags, is_named):
    """A patch whose object stands alone at 400 300. Its answers are what the panel shows."""
    path = write_named(folder, name, flags) if is_named else write(folder, name, flags)
    text = re.sub(r"\d+ 0 (halls/\w+~)", r"400 300 \1", path.read_text())
    path.write_text(text.replace(f"halls/{name}-panel", displayed(folder, name)))
    return path


def shown_and_sounding(pd, path, *steps):
    """The last dump that the controls got, and then the object's own."""
    user = Patch()
    user.chain("r shown", "print shown")
    user.chain("r sounding", "print info")
    for second, step in enumerate([*steps, "a-object dump sounding"], 1):
        user.at_block(second * 750, step.split(";"))
    result = pd.using(flags=["-open", str(path)]).run(user, len(steps) + 1.1)
    assert result.errors == []
    shown = [line.removeprefix("shown: ") for line in result.console if line.startswith("shown: ")]
    return shown[-len(result.info):], result.info


EDIT = "pd-piece.pd vis 1, editmode 1"
CUT = f"{EDIT}, mouse 590 390 1 0, motion 395 295 0, mouseup 395 295 1, cut"


def retype(text):
    keys = ", ".join(f"key 1 {ord(letter)} 0" for letter in text)
    return (f"{EDIT}, mouse 420 308 1 0, mouseup 420 308 1, {keys}, "
            "mouse 590 390 1 0, mouseup 590 390 1")


each_way = pytest.mark.parametrize("is_named", [False, True], ids=["wired", "named"])


@each_way
def test_the_controls_follow_a_message_that_goes_past_the_panel(every_pd, is_named, tmp_path):
    path = editable(tmp_path, "plate", "", is_named)
    shown, sounding = shown_and_sounding(every_pd, path, "a-object preset dark, decay 7 2000")
    assert shown == sounding and {"preset dark", "decay 7"} <= set(shown)


def test_following_leaves_the_info_outlet_quiet(pd, tmp_path):
    user = Patch()
    user.chain(user.chain("loadbang", "delay 500"), user.message("1"), "s listen")
    gate = user.chain("r answers", "spigot")
    user.connect(user.add("r listen"), gate, inlet=1)
    user.chain(gate, "print info")
    user.at_block(750, ["a-object decay 7"])
    result = pd.using(flags=["-open", str(write(tmp_path, "plate"))]).run(user, 2)
    assert result.info == result.errors == []


@each_way
@pytest.mark.parametrize("name", ["fdn", "convolve"])
@pytest.mark.parametrize("edit", ["retype", "retype and save at once", "undo retyping", "undo cut"])
def test_an_edit_of_the_objects_box_loses_nothing(pd, name, is_named, edit, tmp_path):
    """In 0.53, since later Pds have no editor without their GUI."""
    path = editable(tmp_path, name, "", is_named)
    typed = retype(f"halls/{name}~ -in 2" + " -name a-object" * is_named)
    steps = {"retype": [typed], "retype and save at once": [f"{typed}; {SAVE}"],
             "undo retyping": [typed, "pd-piece.pd undo"],
             "undo cut": [f"{CUT}; {SAVE}; pd-piece.pd savetofile cut.pd {tmp_path}",
                          f"pd-cut.pd undo, savetofile piece.pd {tmp_path}"]}[edit]
    own = f"open {room(tmp_path / 'hall.wav', 2)}" if name == "convolve" else "preset hall"
    shown, sounding = shown_and_sounding(
        pd, path, f"a-panel {own}, mix 0.3", "a-object predelay 40", *steps, SAVE)
    assert ("-in 2" in path.read_text()) == edit.startswith("retype")
    assert edit != "undo cut" or f"halls/{name}~" not in (tmp_path / "cut.pd").read_text()
    assert shown == sounding and {own, "mix 0.3", "predelay 40"} <= set(sounding)
    assert shown_and_sounding(pd, path) == (sounding, sounding)


@pytest.mark.parametrize("boxes", [["strip v0 3", "strip v1 5"], ["clone -s 1 voice 2"]], ids=str)
def test_a_named_panel_leaves_each_instance_to_its_arguments(every_pd, boxes, tmp_path):
    for file, label, decay in ("strip", "$1", "$2"), ("voice", "v$1", "$1"):
        inside = Patch()
        inside.add(f"halls/plate-panel {label}")
        inside.add(f"halls/plate~ -decay {decay} -name {label}")
        text = re.sub(r"(plate-panel .*\n)", r"\1#A saved preset dark;\n#A saved decay 9;\n",
                      inside.text())
        (tmp_path / f"{file}.pd").write_text(text)
    patch = Patch()
    for box in boxes:
        patch.add(box)
    (tmp_path / "piece.pd").write_text(patch.text())
    names, wanted = (["v0", "v1"], [3, 5]) if len(boxes) == 2 else (["v1", "v2"], [1, 2])
    dumps = session(every_pd, tmp_path / "piece.pd", ";".join(f"{n} dump answers" for n in names))
    assert decays(dumps) == [f"decay {seconds}" for seconds in wanted]


def test_scenes_in_the_parent_keep_each_voice_and_its_panel_apart(every_pd, tmp_path):
    voice = Patch()
    voice.add(f"{displayed(tmp_path, 'plate')} v$1")
    voice.add("halls/plate~ -name v$1")
    (tmp_path / "voice.pd").write_text(voice.text())
    patch, path = Patch(), tmp_path / "piece.pd"
    patch.add("clone voice 2"), patch.add("halls/scenes v0 v1")
    path.write_text(patch.text())
    session(every_pd, path, "v0 decay 3; v1 decay 5", SAVE)
    user = Patch()
    user.chain("r shown", "print info")
    user.chain("r sounding", "route decay", "print sounding")
    user.at_block(750, ["v0 dump sounding", "v1 dump sounding"])
    result = every_pd.using(flags=["-open", str(path)]).run(user, 1.1)
    assert result.errors == [] and set(decays(result.info)) == {"decay 3", "decay 5"}
    assert [line for line in result.console if "sounding" in line] == ["sounding: 3", "sounding: 5"]


def test_a_panel_and_scenes_agree_on_a_retyped_object(pd, tmp_path):
    path = editable(tmp_path, "plate", "", True)
    draft = Draft(path)
    draft.add("halls/scenes a-object")
    session(pd, draft.save(path), "a-object decay 3", SAVE)
    shown, sounding = shown_and_sounding(
        pd, path, "a-panel decay 5", retype("halls/plate~ -in 2 -name a-object"), SAVE)
    assert "-in 2" in path.read_text() and shown == sounding and "decay 5" in shown
    assert shown_and_sounding(pd, path) == (sounding, sounding)


def inside(name, folder, flags=""):
    """The panel is opened as a patch, with an object inside it."""
    visit = Visit(f"{name}-panel", folder)
    target = visit.chain("r $0-to-object", f"halls/{name}~ {flags or CASES[name][0]}")
    visit.connect(target, visit.add("s $0-info"), outlet=CASES[name][1])
    visit.watch("state")
    return visit


@pytest.mark.parametrize("name", CASES)
def test_the_arrows_step_through_every_preset_that_needs_no_warning(pd, name, tmp_path):
    visit = inside(name, tmp_path)
    listed = {box.words[3] for box in visit.page.every_box() if box.name == "halls-choice"
              and box.words[2] == "preset" and not PUBLISHED.match(box.words[3])}
    forwards = [visit.do("$0-ui-next bang") for _ in listed]
    backwards = [visit.do("$0-ui-previous bang") for _ in listed]
    assert visit.run(pd) == []
    met = [step["state"][0].removeprefix("preset ") for step in forwards + backwards]
    assert set(met) == listed and met[:-1] == met[:-1][::-1] and met[-1] == "default"


@pytest.mark.parametrize("label, title", [("a", "plate~ a"), ("a" * 20, "plate~ " + "a" * 11)])
def test_the_top_row_names_the_object_and_says_that_it_is_missing(pd, label, title, tmp_path):
    visit = Visit("halls-panel", tmp_path)
    visit.retype("list prepend $2", "list prepend plate~")
    visit.text = lambda text=visit.text: text().replace("\\$3", label)
    step = visit.wait(200)
    visit.watch("title", "status")
    assert visit.run(pd) == []
    assert [step.shown("title"), step.shown("status")] == [title, "no object"]


@pytest.mark.parametrize("button, decay", [("read", "decay 9"), ("resend", "decay 3")])
def test_a_panel_follows_the_object_that_its_cords_were_moved_to(pd, button, decay, tmp_path):
    visit = Visit("plate-panel", tmp_path)
    for name, seconds in ("first", 3), ("second", 9):
        cord = visit.chain("r $0-to-object", f"spigot {int(name == 'first')}")
        visit.connect(visit.add(f"r cord-{name}"), cord, inlet=1)
        target = visit.chain(cord, f"halls/plate~ -decay {seconds}")
        visit.connect(target, visit.add("s $0-info"), outlet=2)
    visit.chain("r past", target)
    visit.do("cord-first 0"), visit.do("cord-second 1")
    visit.do(f"$0-ui-{button} bang", 200)
    followed = visit.do("past mix 0.3", 200)
    visit.watch("state")
    assert visit.run(pd) == []
    assert {decay, "mix 0.3"} <= set(followed["state"])


def test_a_watcher_hears_of_changes_until_it_stops_watching(pd):
    patch = Patch()
    patch.chain("r verb", "halls/plate~")
    patch.chain("r ear", "print info")
    for block, message in enumerate(["decay 2", "watch ear", "decay 3, mix 0", "dump", "watch 1",
                                     "decay 4", "watch", "decay 5"]):
        patch.at_block(block, [f"verb {message}"])
    result = pd.run(patch, 0.1)
    assert result.info == ["changed", "changed"]
    assert len(result.errors) == 1 and "watch: takes a receive name" in result.errors[0]


@pytest.mark.parametrize("name", CASES)
def test_a_panel_keeps_its_released_size(name):
    """A larger one would cover the boxes and cords of the patches that hold it."""
    assert read(INSTALLED / f"{name}-panel.pd").panel == (238, 100 if name == "binaural" else 120)


def test_modelays_panel_reaches_the_longest_delay_and_plays_in_tempo(every_pd, tmp_path):
    visit = inside("modelay", tmp_path, "-out 2 -max 8000")
    longest, frozen = visit.do("$0-ui-delay 1"), visit.do("$0-ui-freeze 1")
    beats = visit.do("$0-ui-beats list 0.75 0.5")
    taps = [visit.do("$0-ui-tap bang", 400) for _ in range(3)]
    assert visit.run(every_pd) == []
    assert "delay 8000" in longest["state"] and "freeze 1" in frozen["state"]
    assert "beats 0.75 0.5" in beats["state"] and "tempo 150" in taps[-1]["state"]


def room(path, channels):
    path.parent.mkdir(exist_ok=True)
    audiofile.write(path, noise(0.1, channels), 44100)
    return str(path).replace(" ", "\\ ")


def playing(dump):
    """The files that a dump names."""
    return [Path(word.replace("\\", "")).resolve() for line in dump if line.startswith("open ")
            for word in re.split(r"(?<!\\) ", line)[1:]]


def saved_lines(path):
    return re.findall(r"#A saved (.*);", path.read_text())


@pytest.mark.parametrize("channels, outs", [(1, 2), (2, 2), (4, 2), (9, 9), (64, 32)])
def test_a_response_moves_with_its_patch(every_pd, channels, outs, tmp_path):
    (tmp_path / "here").mkdir()
    path = write(tmp_path / "here/patches", "convolve", f"-out {outs} -max 200", outs)
    file = room(tmp_path / "here/my rooms/a hall.wav", channels)
    session(every_pd, path, f"a-panel open {file}", SAVE)
    shutil.move(tmp_path / "here", tmp_path / "there")
    dump = session(every_pd, tmp_path / "there/patches/piece.pd", "a-object dump")
    assert playing(dump) == [tmp_path / "there/my rooms/a hall.wav"] and "trim 1" in dump


@pytest.mark.parametrize("way", ["panel", "object"])
def test_several_files_move_with_their_patch_and_keep_their_settings(pd, way, tmp_path):
    path, names = write(tmp_path / "here", "convolve"), ["right.wav", "left.wav"]
    for name in names:
        room(tmp_path / "here" / name, 1)
    session(pd, path, f"a-{way} open {' '.join(names)}, trim 0, channels 2 1", SAVE)
    shutil.move(tmp_path / "here", tmp_path / "there")
    dump = session(pd, tmp_path / "there/piece.pd", "a-object dump")
    assert playing(dump) == [tmp_path / "there" / name for name in names]
    assert {"trim 0", "channels 2 1"} <= set(dump)


def test_a_response_outlasts_saving_elsewhere_and_a_time_away(every_pd, tmp_path):
    path, file = write(tmp_path / "first", "convolve"), tmp_path / "first/hall.wav"
    room(file, 2)
    session(every_pd, path, "a-panel open hall.wav", f"pd-piece.pd savetofile piece.pd {tmp_path}")
    file.rename(tmp_path / "away.wav")
    session(every_pd, tmp_path / "piece.pd", SAVE, errors=1)
    (tmp_path / "away.wav").rename(file)
    assert playing(session(every_pd, tmp_path / "piece.pd", "a-object dump")) == [file]


def test_a_patch_saved_beside_its_response_for_the_first_time_moves_with_it(pd, tmp_path):
    path, file = write(tmp_path / "first", "convolve"), room(tmp_path / "here/hall.wav", 2)
    session(pd, path, f"a-panel open {file}", f"pd-piece.pd savetofile piece.pd {tmp_path}/here")
    shutil.move(tmp_path / "here", tmp_path / "there")
    dump = session(pd, tmp_path / "there/piece.pd", "a-object dump")
    assert playing(dump) == [tmp_path / "there/hall.wav"]


@pytest.mark.parametrize("refused", ["absent.wav", "six.wav", "piece.pd"])
def test_a_refused_file_changes_nothing_that_is_saved(pd, refused, tmp_path):
    path = write(tmp_path, "convolve")
    room(tmp_path / "hall.wav", 2), room(tmp_path / "six.wav", 6)
    session(pd, path, "a-panel open hall.wav", "a-panel trim 0", SAVE)
    before = saved_lines(path)
    session(pd, path, f"a-panel open {refused}", "a-object dump", SAVE, errors=1)
    assert saved_lines(path) == before
    assert {"trim 0", f"file hall.wav {tmp_path}/hall.wav 0"} <= set(before)


@pytest.mark.parametrize("way", ["panel", "object"])
def test_an_unloaded_file_is_not_saved(pd, way, tmp_path):
    path = write(tmp_path, "convolve")
    session(pd, path, f"a-panel open {room(tmp_path / 'hall.wav', 2)}", SAVE)
    assert "hall.wav" in path.read_text()
    session(pd, path, f"a-{way} open", SAVE)
    assert "hall.wav" not in path.read_text()


@pytest.mark.parametrize("channels, count, used", [(6, 2, ["1", "2"]), (1, 2, []), (4, 0, [])])
def test_the_released_count_of_channels_becomes_a_list(every_pd, channels, count, used, tmp_path):
    path = write(tmp_path, "convolve")
    room(tmp_path / "hall.wav", channels)
    path.write_text(path.read_text().replace("convolve-panel;\n", (
        f"convolve-panel;\n#A saved preset default;\n#A saved file hall.wav /gone.wav {count};\n")))
    dump = session(every_pd, path, "a-object dump")
    assert playing(dump) == [tmp_path / "hall.wav"] and "trim 0" in dump
    assert " ".join(["channels", *used]) in dump


def test_a_note_on_a_file_is_printed_once_each_time_it_opens(pd, tmp_path):
    path, user = write(tmp_path, "convolve", "-max 50"), Patch()
    for second in 1, 2:
        user.at_block(second * 750, [f"a-panel open {room(tmp_path / 'hall.wav', 4)}"])
    result = pd.using(flags=["-open", str(path)]).run(user, 3)
    assert sum("fades out" in line for line in result.console) == 2
    assert sum("hall.wav" in line for line in result.console) == 2


def test_the_panel_shows_the_file_that_plays(every_pd, tmp_path):
    row = Draft(INTERNAL / "halls-panel-file.pd")
    for label in "name", "details":
        row.chain(f"r $0-{label}", f"print {label}")
    row.save(tmp_path / "halls-panel-file.pd")
    visit = Visit("convolve-panel", tmp_path)
    target = visit.chain("r $0-to-object", "halls/convolve~")
    visit.connect(target, visit.add("s $0-info"), outlet=2)
    visit.wait(600)
    steps = [visit.do(f"$0-open symbol {room(tmp_path / name, channels)}", 1000)
             for name, channels in [("hall.wav", 2), ("six.wav", 6)]]
    forgotten = visit.do("$0-ui-forget bang", 1000)
    assert len(visit.run(every_pd)) == 1
    for step in steps:
        assert [step.shown("name"), step.shown("details")] == ["hall.wav", "2 ch 44100 Hz 0.11 s"]
    assert [forgotten.shown("name"), forgotten.shown("details")] == ["no file", "empty"]


@pytest.mark.parametrize("name", CASES)
def test_the_object_follows_each_slider_of_its_panel(pd, name, tmp_path):
    visit, moves = inside(name, tmp_path), []
    for box in visit.page.every_control():
        if box.name == "halls-slider":
            message, _, high, _, _, *which = box.words[2:]
            step = visit.do("-".join(["$0-ui", message, *which[:1]]) + " 1")
            moves.append((step, message, int(which[0]) if which else 0, float(high)))
    assert visit.run(pd) == [] and moves
    for step, message, position, high in moves:
        words, = (line.split()[1:] for line in step["state"] if line.split()[0] == message)
        assert float(words[position]) == pytest.approx(high), step.action


@pytest.mark.parametrize("entry", REVERBS, ids=str)
def test_no_published_preset_in_a_list_is_a_blast(pd, entry):
    def level(flags):
        return 20 * np.log10(entry.play(pd, flags, noise(2))[:, -RATE:].std() / 0.1)

    for page in f"{entry.name}-help.pd", f"{entry.name.rstrip('~')}-panel.pd":
        choices = [box.words[3:] for box in read(INSTALLED / page).every_box()
                   if box.name == "halls-choice" and box.words[2] == "preset"]
        assert {name for name, *_ in choices} >= {"default", "bare", *entry.presets}
        for name, *guards in choices:
            assert guards[:1] == (["levelcorrect"] if PUBLISHED.match(name) else [])
            further = "-" + " ".join(guards[1:]) if guards[1:] else ""
            assert not guards or level(f"-preset {name} -levelcorrect 1 {further}") < 3


def test_convolves_bare_is_listed_with_normalize_on():
    choices = [box.words[3:] for box in read(INSTALLED / "convolve~-help.pd").every_control()
               if box.name == "halls-choice" and box.words[2:4] == ["preset", "bare"]]
    assert choices == [["bare", "normalize"]]


@pytest.mark.parametrize("name", CASES)
def test_published_presets_stand_under_a_bar_of_their_own(name):
    for page in f"{name}~-help.pd", f"{name}-panel.pd":
        for window in read(INSTALLED / page).windows():
            for box in window.boxes:
                if box.name == "halls-choice" and box.words[2] == "preset":
                    warned = WARNING in window.bar_over(box).words
                    assert warned == bool(PUBLISHED.match(box.words[3])), str(box)


@pytest.mark.parametrize("entry", REVERBS, ids=str)
def test_each_example_of_a_published_preset_corrects_its_level(entry):
    for box in read(INSTALLED / f"{entry.name}-help.pd").every_box():
        if box.kind == "msg" and box.words[0] == "preset" and PUBLISHED.match(box.words[1]):
            assert box.words[2:5] == [",", "levelcorrect", "1"], str(box)


@pytest.mark.parametrize("name", [name for name in CASES if name != "binaural"])
def test_the_panel_in_a_help_patch_keeps_in_step_with_the_page(pd, name, tmp_path):
    """Here the panel shows its state by a name that the test can hear."""
    panel = (INSTALLED / f"{name}-panel.pd").read_text().replace("\\$0", "panel")
    (tmp_path / "named.pd").write_text(
        f"{panel}#N canvas 0 0 99 99 ear 0;\n#X obj 0 0 r panel-state;\n#X obj 0 0 print panel;\n"
        "#X connect 0 0 1 0;\n#X restore 0 0 pd ear;\n")
    page = (INSTALLED / f"{name}~-help.pd").read_text()
    (tmp_path / "page.pd").write_text(page.replace(f" halls/{name}-panel;", " named;"))
    visit = Visit(tmp_path / "page.pd", tmp_path)
    by_panel, by_page = visit.do("panel-ui-mix 0.25", 100), visit.do("$0-set mix 0.75", 100)
    visit.watch("state")
    assert visit.run(pd) == []
    assert "mix 0.25" in by_panel["state"] and "mix 0.75" in by_page["panel"]


def test_a_click_on_a_published_preset_corrects_its_level(pd, tmp_path):
    visit = Visit("fdn~-help", tmp_path)
    click = visit.do("$0-ui-preset-frenette16 1")
    with_taps = visit.do("$0-ui-preset-frenette-taps 1")
    visit.watch("state")
    assert visit.run(pd) == []
    assert {"preset frenette16", "levelcorrect 1", "gain 0"} <= set(click["state"])
    assert {"preset frenette-taps", "levelcorrect 1", "early 0.25"} <= set(with_taps["state"])
