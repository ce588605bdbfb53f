"""Cords can be followed by eye. tools/layout.py mends a window that fails here."""

import functools

import pytest

import cords
import layout

PATCHES = {path.stem: path for path in sorted(cords.HELP.rglob("*.pd"))}
CROSSINGS_PER_CORD, CROSSINGS_PER_CORD_IN_A_WINDOW = 0.1, 0.24
TANGLE = """#N canvas 0 0 300 300 12;
#X obj 20 20 inlet;
#X obj 120 20 inlet;
#X obj 20 200 -;
#X obj 20 100 t f f;
#X obj 120 100 abs;
#X obj 20 150 outlet;
#X connect 0 0 4 0;
#X connect 1 0 3 0;
#X connect 3 0 2 0;
#X connect 4 0 2 1;
#X connect 2 0 5 0;
"""


@functools.cache
def sheets(name):
    return cords.read(PATCHES[name])


@pytest.mark.parametrize("name", PATCHES)
def test_cords_run_downwards_and_through_no_box(name):
    assert [f"{sheet.name}: {fault}" for sheet in sheets(name) for fault in sheet.faults()] == []


@pytest.mark.parametrize("name", PATCHES)
def test_each_window_has_few_crossings(name):
    """Two are free, since an object and its panel cannot be wired with fewer."""
    for sheet in sheets(name):
        allowed = max(2, CROSSINGS_PER_CORD_IN_A_WINDOW * len(sheet.cords))
        assert sheet.crossings() <= allowed, sheet.name


def test_the_library_has_few_crossings():
    every = [sheet for name in PATCHES for sheet in sheets(name)]
    assert (sum(sheet.crossings() for sheet in every)
            <= CROSSINGS_PER_CORD * sum(len(sheet.cords) for sheet in every))


@pytest.fixture
def tangle(tmp_path):
    path = tmp_path / "tangle.pd"
    path.write_text(TANGLE)
    return path


def test_a_tangle_is_counted(tangle):
    sheet, = cords.read(tangle)
    assert sheet.crossings() == 1
    assert sheet.faults() == [
        "the cord from [t f f] at 20 100 to [-] at 20 200 runs through [outlet] at 20 150",
        "the cord from [-] at 20 200 to [outlet] at 20 150 runs upwards"]
    assert [(box.inlets, box.outlets) for box in sheet.boxes[2:5]] == [(2, 1), (1, 2), (1, 1)]


def test_the_tool_mends_a_tangle_and_changes_only_places(tangle, monkeypatch):
    before, = cords.read(tangle)
    monkeypatch.setattr("sys.argv", ["layout.py", str(tangle)])
    layout.main()
    after, = cords.read(tangle)
    assert after.faults() == []
    assert [box.record for box in after.ports("inlet")] == [1, 2]
    assert [box.words for box in after.boxes] == [box.words for box in before.boxes]
    assert tangle.read_text().splitlines()[7:] == TANGLE.splitlines()[7:]
