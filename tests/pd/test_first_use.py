"""No control prints an error when it is the first thing touched in a patch just opened."""

import shutil

import pytest

from patch import Patch
from patchfile import ATOMS, INSTALLED, RECEIVE, patches, read, records

PAGES = [path.relative_to(INSTALLED) for name, path in patches().items()
         if path.parent.name != "internal" and name != "halls-meta" and "-panel" not in name]
BLOCKS = 40  # for each control: longer than the patches wait before they ask for a dump


def uses(box, window):
    """What a user can make this box do."""
    if "radio" in box.name:
        return [f"float {index}" for index in range(int(box.words[4]))]
    if box.name in ("hsl", "vsl"):
        return [f"float {box.words[4]}"]
    if box.name in RECEIVE or box.kind in ATOMS:
        return ["bang"]
    waiting = all(sink is not box for _, sink in window.cords)
    return ["bang"] if waiting and box.kind == "msg" else []


def hand():
    """[hand <message>] takes a number as it loads, and sends its message when that is called."""
    patch = Patch()
    count, chosen = patch.chain("loadbang", "value hands"), patch.chain("r use", "select -1")
    patch.connect(count, chosen, inlet=1)
    patch.chain(count, "+ 1", "value hands")
    patch.chain(chosen, patch.message("args"), "pdcontrol", "list trim", "outlet")
    return patch.text()


def with_hands(path):
    lines = [f"{record};\n" for record in records(path)] + [""]
    for window in read(path).windows():
        count, added = len(window.boxes), ""
        for index, box in enumerate(window.boxes):
            for use in uses(box, window):
                added += f"#X obj 0 0 hand {use};\n"
                if box.kind in ATOMS and box.words[5] != "-":  # a receive name hides the inlet
                    added += f"#X obj 0 0 s {box.words[5]};\n".replace("$", r"\$")
                    added += f"#X connect {count} 0 {count + 1} 0;\n"
                    count += 2
                else:
                    added += f"#X connect {count} 0 {index} 0;\n"
                    count += 1
        lines[window.last_record] = added + lines[window.last_record]
    return "".join(lines)


def bare_panel():
    """Only passes messages on. A panel would double both a page's controls and its time to open."""
    patch = Patch()
    patch.add("inlet")
    patch.chain("inlet", "outlet")
    return patch.text()


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """Links get no hands: test_patches.py follows them. test_panels.py works the panels."""
    folder = shutil.copytree(INSTALLED, tmp_path_factory.mktemp("first") / "halls")
    for path in patches().values():
        if path.stem not in ("halls-open", "halls-lesson-link"):
            (folder / path.relative_to(INSTALLED)).write_text(with_hands(path), encoding="utf-8")
    for path in folder.glob("[!h]*-panel.pd"):
        path.write_text(bare_panel())
    (folder.parent / "hand.pd").write_text(hand())
    return folder


def visits(pd, library, page, count):
    """Opens the patch anew for each of its first `count` hands. The answers are how many it has."""
    user = Patch()
    user.chain("r reset", "value hands")
    user.chain("r ask", "value hands", "print info")
    user.chain("r note", "print hand")
    for number in range(count):
        start = number * (2 * BLOCKS + 1)
        user.at_block(start, ["reset 0", f"pd open {page.name} {library / page.parent}",
                              "ask bang"])
        user.at_block(start + BLOCKS // 2, [f"note {number}", f"use {number}"])
        user.at_block(start + 2 * BLOCKS, [f"pd-{page.name} menuclose 1", "pd dsp 0"])
    pd = pd.using(paths=[library.parent], env={"HOME": str(library.parent)})
    return pd.run(user, count * (2 * BLOCKS + 1) * 64 / pd.rate)


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_any_control_may_be_used_first(pd, library, page):
    count = int(visits(pd, library, page, 1).info[0])
    result = visits(pd, library, page, count)
    assert count > 5 and len(result.info) == count
    assert result.errors == [], "\n".join(result.console)
