"""Every installed patch opens cleanly, is tidy, and needs nothing but Pd and this library."""

import shutil

import pytest

from catalogue import OBJECTS
from draft import Draft
from patch import Patch
from patchfile import INSTALLED, patches, read, records

PATCHES = [path.relative_to(INSTALLED).as_posix() for path in patches().values()]
HELP_PATCHES = [f"{name}-help"
                for name in [*OBJECTS, "binaural~", "convolve~", "irmeter", "scenes"]]
OWN_FOLDERS = {INSTALLED.parent, *(path.parent for path in patches().values())}
WIDEST, SCREEN = 750, (1366, 768)
TITLE_AND_MENU, TASK_BAR = 45, 48  # pixels above a window's contents, and at the screen's foot
each_patch = pytest.mark.parametrize("name", PATCHES)


def links(name):
    return {box.words[1] for box in read(INSTALLED / name).every_box() if box.name == "halls-open"}


def alone(pd, path, *flags):
    """No search path. Without the standard one, even the objects in Pd's `extra` would fail."""
    return pd.using(paths=[], flags=["-nostdpath", *flags, "-open", str(path)])


@pytest.fixture(scope="module")
def copied(tmp_path_factory):
    """The library as `make install` lays it out, in a user's own folder."""
    return shutil.copytree(INSTALLED, tmp_path_factory.mktemp("user") / "my pièce" / "halls")


@pytest.fixture(scope="module")
def clickable(copied):
    """Another copy, in which a link's button also hears click-<target>."""
    folder = shutil.copytree(copied, copied.parent / "once more" / "halls")
    path = folder / "internal" / "halls-open.pd"
    link = Draft(path)
    link.chain("r click-$1", link.box("^bng"))
    link.save(path)
    return folder


@each_patch
def test_it_opens_and_runs_with_no_search_path(every_pd, name, copied):
    switch = Patch()
    switch.at_block(30, ["pd dsp 1"])
    assert alone(every_pd, copied / name).run(switch, 0.4).errors == []


@pytest.mark.parametrize("name", HELP_PATCHES)
def test_help_opens_whole_from_a_patch_beside_the_folder(every_pd, name, copied):
    own, user = Patch(), Patch()
    own.add(f"halls/{name.removesuffix('-help')}")
    (copied.parent / "own.pd").write_text(own.text())
    # The menu's third item, on the first box; then a message that needs the help open.
    user.at_block(0, ["pd-own.pd done-popup 2 0 0", f"pd-{name}.pd dirty 0"])
    assert alone(every_pd, copied.parent / "own.pd").run(user).errors == []


@pytest.mark.parametrize("name", [name for name in PATCHES if links(name)])
def test_each_link_opens_its_patch(every_pd, name, clickable):
    """Closing a patch that is not open is an error."""
    user = Patch()
    for block, target in enumerate(sorted(links(name))):
        user.at_block(block, [f"click-{target} bang", f"pd-{target}.pd menuclose 1"])
    assert alone(every_pd, clickable / name).run(user, 0.1).errors == []


def test_a_path_does_not_grow_from_link_to_link(every_pd, clickable, tmp_path):
    folder, user = shutil.copytree(clickable, tmp_path / "halls"), Patch()
    last = Patch()
    last.chain("loadbang", last.message("dir"), "pdcontrol", "list trim", "print info")
    (folder / "lessons/lesson-03-allpass.pd").write_text(last.text())
    for block, target in enumerate(["lesson-02-comb", "lesson-03-allpass"]):
        user.at_block(block, [f"click-{target} bang"])
    result = alone(every_pd, folder / "lessons/lesson-01-room.pd").run(user, 0.1)
    assert result.errors == [] and result.info == [f"{folder}/lessons"]


@each_patch
def test_it_reaches_for_no_other_library(name):
    for box in read(INSTALLED / name).every_box():
        assert box.name.rpartition("/")[0] in ("", "halls"), str(box)
        assert box.name != "declare" or set(box.words[1::2]) == {"-path"}, str(box)
        for folder in box.words[2::2] if box.name == "declare" else []:
            assert ((INSTALLED / name).parent / folder).resolve() in OWN_FOLDERS, str(box)


@each_patch
def test_its_path_outlasts_saving(name):
    """Pd acts on the line at the top, but writes that line anew from the box."""
    boxes = [box for box in read(INSTALLED / name).every_box() if box.name == "declare"]
    lines = [line for line in records(INSTALLED / name) if line.startswith("#X declare")]
    assert lines == [f"#X {' '.join(box.words)}" for box in boxes]


@each_patch
def test_no_boxes_overlap(name):
    assert [pair for window in read(INSTALLED / name).windows()
            for pair in window.overlapping()] == []


@each_patch
def test_each_window_shows_all_of_its_boxes_on_a_small_screen(name):
    for window in read(INSTALLED / name).windows():
        left, top, width, height = window.frame
        assert width <= WIDEST and left + width <= SCREEN[0], window.name
        assert top + TITLE_AND_MENU + height <= SCREEN[1] - TASK_BAR, window.name
        assert window.out_of_view() == []


@each_patch
def test_its_links_lead_to_installed_patches(name):
    assert links(name) <= set(patches())


def test_the_overview_leads_everywhere_and_the_help_patches_lead_back():
    pages = {name for name in patches()
             if not name.startswith("halls-") and not name.endswith("-panel")}
    assert links("halls-overview.pd") == {*pages, *HELP_PATCHES, "halls-perform"}
    for name in HELP_PATCHES:
        assert "halls-overview" in links(f"{name}.pd")


def test_the_help_browser_leads_to_the_patches_that_it_does_not_list():
    """Of a library's top folder it lists only -help.pd and -meta.pd."""
    unlisted = {path.stem for path in INSTALLED.glob("*.pd")
                if not path.stem.endswith(("-help", "-meta", "-panel"))}
    assert links("halls-overview-help.pd") == unlisted


def test_the_top_folder_holds_only_what_a_user_opens():
    panels = [f"{name.removesuffix('~-help')}-panel" for name in HELP_PATCHES if "~" in name]
    tools = ["halls-perform", "match-a-room", "measure-a-room", "rotating-speaker",
             "turn-your-head"]
    assert {path.stem for path in INSTALLED.glob("*.pd")} == {
        "halls-overview", "halls-overview-help", "halls-meta", *HELP_PATCHES, *tools, *panels,
        *(f"{panel}-help" for panel in panels)}
    assert {path.name for path in INSTALLED.iterdir() if path.is_dir()} == {"internal", "lessons"}


def draws(window):
    """Such a subpatch is a plot's machinery, and not something to read beside it."""
    return any(box.name.startswith(("tabwrite", "halls-probe~", "inlet", "outlet"))
               for box in window.every_box())


@pytest.mark.parametrize("name", HELP_PATCHES)
def test_subpatches_open_beside_the_plot_and_the_panel(name):
    page, checked = read(INSTALLED / f"{name}.pd"), 0
    for window in page.windows():
        names = {box.name for box in window.boxes}
        subpatches = [box.inside for box in window.boxes if box.inside]
        panels = [box.abstraction.find(f"{name.removesuffix('-help')} settings")
                  for inner in subpatches if inner.panel
                  for box in inner.boxes if box.name.endswith("-panel")]
        if panels or names & {"halls-plot~", "halls-graph"}:
            for topic in panels + [inner for inner in subpatches if not draws(inner)]:
                assert not topic.covers(window), topic.name
                checked += 1
    assert checked or name in ("binaural~-help", "scenes-help")  # they have no plot


@pytest.mark.parametrize("name", [name for name in PATCHES if "-help" in name or "-panel" in name])
def test_a_controls_label_is_its_message(name):
    """A slider shows its message unless it is given a label. A choice shows only its value."""
    for window in read(INSTALLED / name).windows():
        for box in window.boxes:
            if box.name == "halls-slider":
                assert box.words[8:] == [], str(box)
            elif box.name == "halls-choice":
                assert window.bar_over(box).words[6].partition(":")[0] == box.words[2], str(box)


@pytest.mark.parametrize("name", [name for name in PATCHES if not name.startswith("lessons/")])
def test_no_heading_covers_a_box(name):
    for window in read(INSTALLED / name).windows():
        assert [str(box) for box in window.placed for bar in window.bars
                if box.name != "cnv" and bar.overlaps(box)] == [], window.name
