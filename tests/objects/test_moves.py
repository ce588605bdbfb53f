"""A time after a value, `-name`, `-key`, and the states that scenes send."""

import numpy as np
import pytest

from catalogue import FDN, RATE, SIGNAL_OBJECTS, between, noise, sine, sound
from measures import click, difference, level
from parameters import discover, names, presets
from patch import Patch

each_object = pytest.mark.parametrize("entry", SIGNAL_OBJECTS, ids=str)
WIRE = "halls/modelay~ 0 -mix 1"


def state(dump):
    return " ".join(f"{words[0]} {len(words) - 1} {' '.join(words[1:])}"
                    for words in map(str.split, dump))


def dump_of(pd, entry, *messages):
    result = entry.send(entry.furnish(pd), "", *messages, "dump")
    assert result.errors == []
    return [line for line in result.info if line != "ready"]


def gain_at(pd, events, times):
    ours = sound(pd.render(WIRE, np.full((1, 4 * RATE), 0.1), 1, events=events))[0]
    return 20 * np.log10(ours[(np.array(times) * RATE).astype(int)] / 0.1)


def test_a_level_moves_evenly_in_db(every_pd):
    found = gain_at(every_pd, [(1, "gain -40 2000")], [0.9, 1.5, 2, 2.5, 3.1, 3.9])
    assert found == pytest.approx([0, -10, -20, -30, -40, -40], abs=0.5)


@pytest.mark.parametrize("later, wanted", [
    ("gain -6", [-6, -6]), ("gain 0 1000", [-10, 0]), ("preset bare", [-30, -40]),
    ("gain nonsense", [-30, -40]), ("gain 0 -5", [0, 0])])
def test_a_new_value_ends_a_move_and_starts_from_where_it_is(pd, later, wanted):
    result = pd.render(WIRE, np.full((1, 4 * RATE), 0.1), 1,
                       events=[(1, "gain -40 2000"), (2, later)])
    found = 20 * np.log10(result.audio[0, [int(2.5 * RATE), int(3.9 * RATE)]] / 0.1)
    assert found == pytest.approx(wanted, abs=0.6)


@pytest.mark.parametrize("start, middle", [(100, 1000), (0, np.sqrt(20000 * 10000))])
def test_a_frequency_moves_evenly_in_octaves(pd, start, middle):
    box = f"halls/convolve~ wire -in 1 -out 1 -normalize 0 -highcut {start}"
    pd = pd.using(arrays={"wire": np.ones(1)})
    tone = sine(middle, 7)
    ours = sound(pd.render(box, tone, 1, settle=1, events=[(0, "highcut 10000 12000")]))
    assert level(between(ours, 5.99, 6.04)) - level(tone) == pytest.approx(-3, abs=0.3)


def test_a_source_takes_its_time_and_leaves_the_others_moving(pd):
    box = ("halls/quadverb~ -in 2 -order 0 -doppler 1 -listener 1 1 1 "
           "-source 1 1 2 1 -source 2 2 1 1")
    events = [(0, "source 1 1 12 1 2000"), (0, "source 2 12 1 1 2000"), (1, "paths"),
              (1.1, "source 2 3 1 1"), (2.1, "paths")]
    result = pd.render(box, np.zeros((2, 3 * RATE)), 4, events=events, info=True)
    metres = [float(line.split()[2]) * 0.343 for line in result.info]
    assert metres == pytest.approx([6, 6, 11, 2], rel=0.01)


@each_object
def test_dump_gives_where_each_move_is_going(pd, entry):
    moved = 0
    for name in names(entry):
        stop = discover(entry, name).stops[-1]
        result = entry.send(entry.furnish(pd), "", f"{name} {stop} 5000", "dump")
        if result.errors or name in entry.lists:
            assert len(result.errors) <= 1
            continue
        moved += 1
        assert [line for line in result.info if line != "ready"] == dump_of(
            pd, entry, f"{name} {stop}"), name
    assert moved


@pytest.mark.parametrize("message", ["seed 3 100", "freeze 1 100", "decay 3 x", "decay 3 100 100"])
def test_what_cannot_move_takes_no_time(pd, message):
    assert len(FDN.send(pd, "", message).errors) == 1


def test_a_flag_takes_no_time(pd):
    result = FDN.send(pd, "-mix 0.5 3", "dump")
    assert {"mix 0.5", "decay 3"} <= set(result.info) and not result.errors


def test_bands_end_a_moving_decay(pd):
    bands = "bands" + " 3" * 10
    result = pd.render(FDN.box(), np.zeros((2, RATE)), 2, info=True,
                       events=[(0, "decay 9 500"), (0.1, bands), (0.9, "dump")])
    assert bands in result.info


@each_object
def test_no_timed_move_clicks(pd, entry):
    pd = entry.furnish(pd)
    tone = np.tile(sine(300, 2.5) * np.minimum(np.arange(int(2.5 * RATE)) / RATE, 1) ** 2,
                   (entry.ins, 1))
    moved = {"gain", "mix", "decay", "size", "predelay", "highcut", "delay"}
    for name in set(names(entry)) & moved:
        stop = discover(entry, name).stops[-1]
        stop = {"size": 1.5, "decay": 6, "delay": 60}.get(name, stop)
        result = pd.render(entry.box(), tone, entry.outs, settle=1,
                           events=[(1.3, f"{name} {stop} 1000")])
        assert click(sound(result), RATE, 1.2) < -60, name


@each_object
@pytest.mark.parametrize("ms", [0, 300])
def test_restore_arrives_at_each_preset_from_the_one_before(pd, entry, ms):
    dumps = [dump_of(pd, entry, f"preset {preset}") for preset in presets(entry)]
    events = [event for index, dump in enumerate(dumps)
              for event in ((0.4 * index, f"restore {ms} {state(dump)}"),
                            (0.4 * index + 0.35, "dump"))]
    result = entry.furnish(pd).render(
        entry.box(), np.zeros((entry.ins, round(0.4 * len(dumps) * RATE))), entry.outs,
        events=events, info=True)
    assert result.errors == []
    assert [line for line in result.info if line != "ready"] == sum(dumps, [])


@each_object
def test_restoring_the_present_state_changes_no_sample(pd, entry):
    pd, signal = entry.furnish(pd), noise(0.5, entry.ins)
    plain, restored = (pd.render(entry.box(), signal, entry.outs, settle=1, events=events)
                       for events in ([], [(0.2, f"restore 100 {state(dump_of(pd, entry))}")]))
    assert difference(sound(restored), sound(plain)) < -200


def test_morph_lies_between_and_switches_in_the_middle(pd):
    a, b = (state(dump_of(pd, FDN, *messages)) for messages in (
        ["decay 1", "gain -20"], ["decay 16", "mix 0", "matrix random"]))
    for way, wanted in ((0.25, {"decay 2", "gain -15", "mix 0.75", "matrix hadamard"}),
                        (0.75, {"decay 8", "gain -5", "mix 0.25", "matrix random"})):
        assert wanted <= set(dump_of(pd, FDN, f"morph {way} {len(a.split())} {a} {b}"))


@pytest.mark.parametrize("message", [
    "restore", "restore 0 decay 2 3", "morph 0.5", "morph 1 2 a b"])
def test_a_spoilt_state_gets_one_error(pd, message):
    result = FDN.send(pd, "", message, "dump")
    assert len(result.errors) == 1 and result.info == dump_of(pd, FDN)


@each_object
def test_a_named_object_listens_answers_and_tells_of_changes(every_pd, entry):
    patch = Patch()
    patch.add(entry.box("-name hall"))
    patch.chain("receive hall-info", "route created", "print created")
    patch.chain("receive hall-info", "route changed", "print changed")
    patch.chain("receive ear", "route gain", "print ear")
    patch.at_block(5, ["hall gain -3", "hall gain -6 100"])
    patch.at_block(9, ["hall dump ear"])
    result = entry.furnish(every_pd).run(patch, 0.3)
    heard = [line for line in result.console if line.startswith(("created", "changed", "ear"))]
    assert heard == ["created: bang", "changed: bang", "ear: -6"] and not result.errors


def test_a_name_must_be_a_symbol(pd):
    assert len(FDN.send(pd, "-name 3").errors) == 1


@pytest.mark.parametrize("name", ["fdn~", "plate~", "nestap~"])
def test_the_key_ducks_in_place_of_the_input(every_pd, name):
    key = np.zeros((1, 2 * RATE))
    key[0, RATE:RATE + RATE // 2] = 0.5
    plain, keyed = (sound(every_pd.render(f"halls/{name} -in 2 -key -duck {db}",
                                          np.vstack([noise(2, 2), key]), 2)) for db in (0, 18))
    assert difference(between(keyed, 0, 1), between(plain, 0, 1)) < -100
    ducked = level(between(plain, 1.1, 1.5)) - level(between(keyed, 1.1, 1.5))
    assert ducked == pytest.approx(18, 0.01)


def test_the_key_opens_the_gate_and_is_not_heard(pd):
    key = np.zeros((1, 2 * RATE))
    key[0, RATE] = 1
    gated = sound(pd.render("halls/fdn~ -key -gate 200", np.vstack([noise(2, 2), key]), 2))
    assert not between(gated, 0, 1).any() and not between(gated, 1.25, 2).any()
    assert level(between(gated, 1.02, 1.18)) > -40
    assert not pd.render("halls/fdn~ -key", np.vstack([0 * noise(2, 2), key]), 2).audio.any()
