"""Every installed patch opens cleanly, is tidy, and needs nothing but Pd and this library."""

import pytest

from catalogue import OBJECTS
from patch import Patch
from patchfile import INSTALLED, read

PATCHES = sorted(path.name for path in INSTALLED.glob("*.pd"))
HELP_PATCHES = [f"{name}-help" for name in [*OBJECTS, "irmeter"]]
WIDEST, SCREEN = 750, (1366, 768)
TITLE_AND_MENU = 45  # pixels above a window's contents
each_patch = pytest.mark.parametrize("name", PATCHES)


def links(name):
    return {box.words[1] for box in read(INSTALLED / name).every_box()
            if box.name in ("halls-open", "halls-lesson-link")}


@each_patch
def test_it_opens_and_runs_without_an_error(every_pd, name):
    """Without the standard path, even the objects in Pd's `extra` would fail to load."""
    switch = Patch()
    switch.at_block(30, ["pd dsp 1"])
    pd = every_pd.using(flags=["-nostdpath", "-open", str(INSTALLED / name)])
    assert pd.run(switch, 0.4).errors == []


@each_patch
def test_it_reaches_for_no_other_library(name):
    for box in read(INSTALLED / name).every_box():
        assert box.name.rpartition("/")[0] in ("", "halls"), str(box)
        assert box.name != "declare" or box.words[1:] == ["-path", "halls"], str(box)


@each_patch
def test_no_boxes_overlap(name):
    assert [pair for window in read(INSTALLED / name).windows()
            for pair in window.overlapping()] == []


@each_patch
def test_each_window_shows_all_of_its_boxes_on_a_small_screen(name):
    for window in read(INSTALLED / name).windows():
        left, top, width, height = window.frame
        assert width <= WIDEST and left + width <= SCREEN[0], window.name
        assert top + TITLE_AND_MENU + height <= SCREEN[1], window.name
        assert window.out_of_view() == []


@each_patch
def test_its_links_lead_to_installed_patches(name):
    assert {f"{target}.pd" for target in links(name)} <= set(PATCHES)


def test_the_overview_leads_everywhere_and_the_help_patches_lead_back():
    pages = {name.removesuffix(".pd") for name in PATCHES if not name.startswith("halls-")}
    assert links("halls-overview.pd") == {*pages, *HELP_PATCHES, "halls-perform"}
    for name in HELP_PATCHES:
        assert "halls-overview" in links(f"{name}.pd")
