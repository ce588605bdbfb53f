"""[halls/scenes] in a real Pd: its messages, its saved form, its files and its sound."""

import random
import re
import shutil

import numpy as np
import pytest

from catalogue import EFFECTS, RATE, SIGNAL_OBJECTS, sine, sound
from heap import assert_heap_rests_after_the_mark
from measures import click
from patch import Patch

HEADER = "halls scenes version 1\n"
AWKWARD = ["a b", "x,y;z", "$1", "$0-x", "back\\slash", "12", "1e3", "-", "é 日本", '"q"', "#", "%41",
           "=1", "&x", "\\x{41} ", "tab\tline\n", "é" * 400]


def rig(*boxes, names="a"):
    patch = Patch()
    patch.chain("receive scenes", f"halls/scenes {names}", "print info")
    patch.chain("receive show", "print info")
    for box in boxes:
        patch.add(box)
    return patch


def run(pd, patch, *steps):
    for block, step in enumerate(steps):
        patch.at_block(block, step)
    return pd.run(patch, len(steps) * 64 / RATE)


def visit(pd, path, *steps):
    """Opens a saved patch, under another $0 each time that `steps` is of another length."""
    others = [f"pd open other.pd {path.parent}"] * len(steps)
    (path.parent / "other.pd").write_text(Patch().text())
    return run(pd, Patch(), [*others, f"pd open {path.name} {path.parent}"], *steps)


def saved(tmp_path, patch):
    (tmp_path / "set.pd").write_text(patch.text())
    return tmp_path / "set.pd"


def values(result, name="decay"):
    return [line.split(" ", 1)[1] for line in result.info if line.startswith(f"{name} ")]


def test_it_stores_steps_morphs_and_reports(every_pd):
    result = run(every_pd, rig("halls/fdn~ 2 -name a"), [
        "scenes store 1 first verse", "a decay 8", "scenes store 7", "scenes next", "a dump show",
        "scenes previous 50", "a dump show", "scenes morph 1 7 0.5", "a dump show",
        "scenes forget 7", "scenes recall 7", "scenes dump"])
    assert values(result) == ["2", "8", "4"]
    assert [line for line in result.info if re.match("stor|reca|morp|forg|refu|scene", line)] == [
        "stored 1 first verse", "stored 7", "recalled 1 first verse", "recalled 7",
        "morphed 1 7 0.5", "forgot 7", "refused recall 7", "scene 1 first verse"]
    assert result.errors == ["error: scenes: recall: scene 7 is empty"]


def test_a_morph_leaves_the_footswitches_alone_unless_the_scenes_differ(pd):
    result = run(pd, rig("halls/modelay~ -name a"), [
        "scenes store 1", "a feedback 0.5", "a bypass 1", "scenes store 2", "a freeze 1",
        "a tempo 140", "scenes morph 1 2 0.3", "a dump show", "scenes recall 2", "a dump show"])
    assert [values(result, name) for name in ("freeze", "tempo", "bypass")] == [
        ["1", "0"], ["140", "120"], ["0", "1"]]


def test_it_says_what_reopens_frozen_and_which_name_is_shared(pd, tmp_path):
    path = saved(tmp_path, rig("halls/fdn~ -name a", "halls/fdn~ -name a"))
    first = visit(pd, path, ["scenes store 1", "scenes store 2", "a freeze 1"],
                  ["pd-set.pd menusave"])
    assert sum("several objects have that -name" in line for line in first.console) == 1
    again = visit(pd, path, ["a dump show"], ["a dump show"])
    assert sum("a: was saved frozen" in line for line in again.console) == 1


def test_instances_and_clones_reopen_as_saved_in_spite_of_loadbangs(every_pd, tmp_path):
    strip = Patch()
    strip.add("table $0-room 100")
    strip.chain("loadbang", strip.message("1 0.5"), "array set $0-room")
    box = strip.chain("loadbang", strip.message("mix 0.9"), "halls/convolve~ $0-room -name $2-$1")
    strip.chain("receive strip$1", box)
    (tmp_path / "strip.pd").write_text(strip.text())
    path = saved(tmp_path, rig("clone strip 2 $0", "strip 2 $0", names="$0-0 $0-1 $0-2"))
    changes = [f"strip{index} mix 0.{index + 1}" for index in range(3)]
    assert visit(every_pd, path, changes, ["pd-set.pd menusave"]).errors == []
    result = visit(every_pd, path, [f"strip{index} dump show" for index in range(3)])
    assert values(result, "mix") == ["0.1", "0.2", "0.3"] and result.errors == []
    assert "set 1 %240-room" in path.read_text()


def test_a_missing_object_loses_nothing(pd, tmp_path):
    path = saved(tmp_path, rig("halls/fdn~ -name a", "halls/plate~ -name b", names="a b"))
    visit(pd, path, ["b decay 7", "scenes store 1", "b decay 9", "pd-set.pd menusave"])
    path.write_text(path.read_text().replace("-name b", "-name gone"))
    result = visit(pd, path, ["scenes store 1", "scenes recall 1", "pd-set.pd menusave"])
    assert len(result.errors) == 1 and result.info.count("missing b") == 2
    result = visit(pd, path, ["pd-set.pd obj 0 0 halls/plate~ -name b"],
                   ["b dump show", "scenes recall 1", "b dump show"])
    assert values(result) == ["9", "7"]


def test_awkward_words_and_exact_numbers_outlast_the_patch_and_the_file(every_pd, tmp_path):
    def quoted(word):
        word = word.replace("\\x{", "\\x{5C}x{").replace("\t", "\\x{09}").replace("\n", "\\x{0A}")
        return word if word in ("back\\slash", "$1", "$0-x", "-", "%41", "=1", "&x") else \
            '"' + word.replace('"', '""') + '"'

    text = HEADER + "".join(
        f"\nscene {scene} {word} 5\n  object {word}\n    open {word} \"\"\n    mix 0.12345679\n"
        for scene, word in enumerate(map(quoted, AWKWARD), 1))
    (tmp_path / "in.txt").write_text(text, encoding="utf-8")
    path = saved(tmp_path, rig())
    assert visit(every_pd, path, ["scenes read in.txt", "pd-set.pd menusave"]).errors == []
    assert visit(every_pd, path, ["scenes write out.txt"]).errors == []
    assert (tmp_path / "out.txt").read_text(encoding="utf-8") == text


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="Pd's editor needs a screen")
def test_scenes_outlast_cut_paste_undo_and_retyping(pd, tmp_path):
    patch = Patch()
    patch.add("halls/scenes a")
    path = saved(tmp_path, patch)
    user = Patch()
    user.add("halls/fdn~ 5 -name a")
    path.write_text(path.read_text() + "#A scenes version 1 0;\n#A scenes scene 3 %241;\n")
    keys = [f"key 1 {ord(letter)} 0" for letter in "halls/scenes a b"]
    edits = ["vis 1", "editmode 1", "selectall", "cut", "undo", "cut", "paste",
             "mouse 500 300 1 0", "mouseup 500 300 1", "mouse 30 8 1 0", "mouseup 30 8 1", *keys,
             "mouse 500 300 1 0", "mouseup 500 300 1", "menusave"]
    user.at_block(0, [f"pd open set.pd {tmp_path}"])
    for index, edit in enumerate(edits):
        user.at_block(600 + 5 * index, [f"pd-set.pd {edit}"])
    pd.using(launcher=["xvfb-run", "-a"], flags=["-nobatch", "-gui"]).run(user, 1.2)
    assert "halls/scenes a b;" in path.read_text()
    assert path.read_text().count("#A scenes scene 3 %241;") == 1


@pytest.mark.parametrize("coding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_file_opens_as_editors_save_it_and_messages_wait_for_it(pd, tmp_path, coding):
    text = f"# set\n{HEADER}Scene 2 “café noir”\n\tobject a;\r decay\u00a06 # long"
    (tmp_path / "f.txt").write_bytes(text.replace("\n", "\r\n").encode(coding))
    patch = rig("halls/fdn~ -name a")
    patch.at_block(0, ["pd dsp 1", "scenes read f.txt", "scenes recall 2"])
    patch.at_block(200, ["a dump show"])
    result = pd.using(paths=[*pd.paths, tmp_path]).run(patch, 0.3)
    assert result.info[:2] == ["read f.txt", "recalled 2 café\\ noir"] and values(result) == ["6"]


@pytest.mark.parametrize("text, cause", [
    ("halls scenes version 2", "line 1: it is of version 2"),
    (HEADER + "scene 129", "line 2: 'scene' takes a whole number"),
    (HEADER + "scene 1\nobject a\ndecay 2,5", "line 4: '2,5' is no number"),
    (HEADER + "scene 1\nscene 1", "line 3: scene 1 comes for the second time"),
    (HEADER + 'scene 1 "open', "line 2: a quote is not closed")])
def test_a_bad_file_names_its_line_and_changes_nothing(pd, tmp_path, text, cause):
    (tmp_path / "f.txt").write_text(text)
    result = run(pd, rig("halls/fdn~ -name a"),
                 ["scenes store 5", f"scenes read {tmp_path}/f.txt", "scenes dump"])
    assert len(result.errors) == 1 and cause in result.errors[0]
    assert result.info[1:] == [f"refused read {tmp_path}/f.txt", "scene 5"]


def test_a_full_disk_leaves_the_old_file(pd, tmp_path):
    (tmp_path / "f.txt").write_text(HEADER)
    full = pd.using(launcher=["sh", "-c", 'trap "" XFSZ; ulimit -f 1; exec "$@"', "sh"])
    result = run(full, rig("halls/fdn~ -name a"),
                 ["scenes store 1", "scenes store 2", f"scenes write {tmp_path}/f.txt"])
    assert "the disk is full" in result.errors[0]
    assert [path.read_text() for path in tmp_path.iterdir()] == [HEADER]


def test_random_stores_recalls_morphs_saves_and_reopenings_lose_nothing(every_pd, tmp_path):
    dice, stored, now = random.Random(1), {}, 2
    path = saved(tmp_path, rig("halls/plate~ 2 -name a"))
    for _ in range(5):
        steps, wanted = [["a dump show"]], [now]
        for _ in range(30):
            action = dice.choice(["store", "store", "recall", "morph", "file", "forget"])
            a, b = (dice.choice(sorted(stored) or [0]) for _ in range(2))
            if action == "store" or len(stored) < 2:
                a, now = dice.randint(1, 128), dice.randint(2, 900) / 10
                stored[a], step = now, [f"a decay {now}", f"scenes store {a}"]
            elif action == "recall":
                now, step = stored[a], [f"scenes recall {a} {dice.choice([0, 500])}"]
            elif action == "morph":
                now, step = (stored[a] * stored[b]) ** 0.5, [f"scenes morph {a} {b} 0.5"]
            elif action == "file":
                step = ["scenes write f.txt", f"scenes forget {a}", "scenes read f.txt"]
            else:
                step = [f"scenes forget {a}"]
                del stored[a]
            steps.append([*step, "a dump show"])
            wanted.append(now)
        result = visit(every_pd, path, *steps, ["scenes dump", "pd-set.pd menusave"])
        assert result.errors == [] and values(result, "scene") == list(map(str, sorted(stored)))
        assert np.array(values(result), float) == pytest.approx(wanted, rel=1e-4)


def test_a_recall_or_morph_allocates_nothing(every_pd, preload):
    patch = Patch()
    patch.chain("receive mark", "print mark")
    patch.chain("receive scenes", "halls/scenes a")
    patch.add("halls/fdn~ -name a")
    result = run(every_pd.using(env=preload), patch,
                 ["pd dsp 1", "scenes store 1", "a preset hall", "scenes store 2"], ["mark bang"],
                 ["scenes recall 1 100"], ["scenes next"], ["scenes morph 1 2 0.3"])
    assert_heap_rests_after_the_mark(result.console)


@pytest.mark.parametrize("entry", SIGNAL_OBJECTS, ids=str)
def test_no_recall_or_morph_clicks(entry, pd):
    patch = rig()
    box = patch.add(entry.box("-name a"))
    other = ["a mix 0.4", f"a preset {entry.preset(1)}"] if entry in EFFECTS else ["a facing 60"]
    setup = ["scenes store 1", *other, "a gain -6", "scenes store 2"]
    events = [(0.6, "scenes recall 1"), (1, "scenes recall 2"), (1.4, "scenes recall 1 300"),
              (2, "scenes recall 2 300"),
              *((2.5 + step / 100, f"scenes morph 2 1 {step / 50}") for step in range(51))]
    output = sound(pd.record(patch, sine(220, 3.4), inputs=[(box, 0)], outputs=[(box, 0)],
                             setup=setup, events=events))
    assert np.abs(output).max() > 0.01 and click(output, RATE, 0.5) < -60
