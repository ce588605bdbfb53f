"""The help patches, worked as a user would: what each control does, and what comes out."""

import numpy as np
import pytest

import audiofile
from catalogue import OBJECTS, RATE, noise
from patchfile import RECEIVE
from visit import Visit, controls

SIGNAL_HELP = [f"{entry.name}-help" for entry in OBJECTS]
PLAYABLE = [*SIGNAL_HELP, "binaural~-help",
            "convolve~-help", "match-a-room", "halls-overview", "rotating-speaker",
            "turn-your-head"]
AUDIBLE, SILENT = -50, -100
TYPED = {"delays": "31 43 59 71", "taps": "1 20 0.5 2 30 0.25", "chain": "ap 50 0.5 delay 20",
         "source": "1 3 4 2", "cylinder": "3 4 5 1", "panel": "4 2 8 4 90", "remove": "3",
         "speakers": "-30 30 120 -120", "allpasses": "0.5 1.25 3", "pattern": "2 0.5",
         "aim": "2 45 10", "material": "ceiling 0.1 0.2 0.3", "ingains": "1 0 0.5 -1",
         "beats": "0.75 0.5", "outgains": "0 1 1 0", "phases": "0 45 90", "feeds": "6 3 0",
         "envelope": "0 -12 100 0 300 -6",
         "springs": "35 48 61",
         "balance": "0 0 0 0 0 0 -1 -3 -6 -9", "coherence": "1 1 1 0.5 0 0 0 0 0 0"}
BEFORE_A_TIME = {"decay": 1, "delay": 1, "highcut": 1, "feedback": 1, "source": 4}  # numbers
UNDUMPED = ("clear", "dump", "kick", "print", "remove")


def instances(visit, abstraction):
    return [box.words[1:] for box in visit.page.every_box() if box.name == abstraction]


def state(visit, owner="$0"):
    """The name under which a step holds the dumps of the object with that id."""
    name = f"{owner}-state".removeprefix("$0-")
    visit.watch(name)
    return name


def examples(page):
    """The message boxes that wait for a click, with the id of the object that they talk to."""
    for window in page.windows():
        driven = {sink for _, sink in window.cords}
        for box, sink in window.cords:
            if box.kind == "msg" and box not in driven and sink.words[-1].endswith("-set"):
                yield box, sink.words[-1].removesuffix("-set")


def values(dump, message):
    return [line.split()[1:] for line in dump if line.split()[0] == message][-1]


@pytest.mark.parametrize("name", [*SIGNAL_HELP, "convolve~-help", "match-a-room"])
def test_the_object_follows_each_slider_to_both_ends(every_pd, name, tmp_path):
    visit, moves = Visit(name, tmp_path), []
    visit.do("pd dsp 1")
    for owner, message, low, high, _, _, *which in instances(visit, "halls-slider"):
        receiver = "-".join([owner, "ui", message, *which[:1]])
        for end, value in (1, high), (0, low):
            moves.append((visit.do(f"{receiver} {end}"), state(visit, owner), message,
                          int(which[0]) if which else 0, float(value)))
        visit.do(f"{owner}-set preset default")
    assert visit.run(every_pd) == []
    assert moves
    for step, dumps, message, position, value in moves:
        assert float(values(step[dumps], message)[position]) == pytest.approx(value), step.action


def test_a_slider_of_several_numbers_moves_only_its_own(pd, tmp_path):
    visit = Visit("plate~-help", tmp_path)
    visit.do("$0-set tankdiffusion 0.25 0.25")
    second, first = visit.do("$0-ui-tankdiffusion-1 0.5"), visit.do("$0-ui-tankdiffusion 0")
    dumps = state(visit)
    assert visit.run(pd) == []
    assert values(second[dumps], "tankdiffusion") == ["0.25", "0.5"]
    assert values(first[dumps], "tankdiffusion") == ["0", "0.5"]


@pytest.mark.parametrize("name", SIGNAL_HELP)
def test_the_object_follows_each_choice_toggle_list_and_example(every_pd, name, tmp_path):
    visit, expected = Visit(name, tmp_path), []

    def expect(step, owner, *messages):
        expected.extend((step, state(visit, owner), message) for message in messages)

    visit.do("pd dsp 1")
    for box, owner in examples(visit.page):
        expect(visit.click(box), owner, *" ".join(box.words).split(" , "))
    visit.do("$0-set preset default")
    for owner, message in instances(visit, "halls-list"):
        step = visit.do(f"{owner}-ui-{message} list {TYPED[message]}")
        expect(step, owner, f"{message} {TYPED[message]}")
    for owner, message, choice, *_ in instances(visit, "halls-choice"):
        expect(visit.do(f"{owner}-ui-{message}-{choice} 1"), owner, f"{message} {choice}")
    for owner, message in instances(visit, "halls-toggle"):
        for value in 1, 0:
            expect(visit.do(f"{owner}-ui-{message} {value}"), owner, f"{message} {value}")
    assert visit.run(every_pd) == []
    assert len(expected) > 10
    for step, dumps, message in expected:
        first, *words = message.split()
        if first == "remove":
            assert not {"cylinder", "panel"} & {line.split()[0] for line in step[dumps]
                                                if line.split()[1:2] == words}
        elif first == "absorption":  # one value stands for all six walls
            assert values(step[dumps], first) == words * (6 // len(words))
        elif first == "material" and len(words) == 2:  # a name is dumped as its three numbers
            most = max(map(float, values(step[dumps], first)[1:]))
            assert (most < 0.1) == (words[1] == "concrete"), step.action
        elif first == "delays" and words[0].isalpha():  # a name is dumped as its lengths
            lengths, = (line for line in every_pd.send(f"halls/fdn~ -{message}", "dump").info
                        if line.startswith("delays "))
            assert lengths in step[dumps], step.action
        elif len(words) - 1 == BEFORE_A_TIME.get(first):  # the dump gives where a move is going
            assert " ".join([first, *words[:-1]]) in step[dumps], step.action
        elif first not in UNDUMPED:
            assert message in step[dumps], step.action


@pytest.mark.parametrize("message", ["taps", "allpasses", "phases", "envelope"])
def test_an_emptied_box_empties_the_list(pd, message, tmp_path):
    visit = Visit("fdn~-help", tmp_path)
    typed = visit.do(f"$0-ui-{message} list {TYPED[message]}")
    emptied = visit.do(f"$0-ui-{message} set, bang")
    dumps = state(visit)
    assert visit.run(pd) == []
    assert values(typed[dumps], message) == TYPED[message].split()
    assert values(emptied[dumps], message) == []


@pytest.mark.parametrize("name", [*PLAYABLE, "irmeter-help"])
def test_no_other_control_brings_an_error(every_pd, name, tmp_path):
    """Sources, volumes, spans, buttons, and the controls that stand on the pages themselves."""
    visit = Visit(name, tmp_path)

    def settings(box):
        if box.name == "bng":
            return ["bang"]
        return range(int(box.words[4])) if "radio" in box.name else [1, 0, 1]

    tested_above = {f"{owner}-ui-{message}" for kind in ("slider", "choice", "toggle")
                    for owner, message, *_ in instances(visit, f"halls-{kind}")}
    for box, receiver in controls(visit.page):
        if not receiver.startswith(tuple(tested_above)):
            for value in settings(box):
                visit.do(f"{receiver} {value}")
    for box in visit.page.every_box():
        for value in settings(box) if box.name in RECEIVE else ():
            visit.click(box, str(value))
    visit.wait(1000)
    assert visit.run(every_pd) == []
    assert len(visit.steps) > 10


@pytest.mark.parametrize("name", PLAYABLE)
def test_each_example_is_silent_until_its_volume_rises(every_pd, name, tmp_path):
    """Play raises the volume by itself, so one click is enough."""
    visit, rounds = Visit(name, tmp_path), []
    quiet = visit.do("pd dsp 1", 300)
    for owner, in instances(visit, "halls-output~"):
        playing = visit.do(f"{owner}-ui-play 1", 500)
        visit.do(f"{owner}-ui-volume 0", 100)
        rounds.append((playing, visit.wait(200)))
    assert visit.run(every_pd) == []
    assert rounds and quiet.level == SILENT
    for playing, turned_down in rounds:
        assert AUDIBLE < playing.level < 0, playing.action
        assert turned_down.level == SILENT, playing.action


@pytest.mark.parametrize("name", [*SIGNAL_HELP, "convolve~-help"])
def test_the_multichannel_example_sounds_or_says_what_it_needs(every_pd, name, tmp_path):
    visit = Visit(name, tmp_path)
    (owner, *_), = instances(visit, "halls-multichannel")
    visit.do(f"{owner}-ui-multichannel bang")
    visit.do("pd dsp 1")
    playing = visit.do(f"{owner}-mc-ui-play 1" if every_pd.version >= (0, 54) else "pd dsp 1", 500)
    visit.watch("multichannel-label")
    assert visit.run(every_pd) == []
    if every_pd.version >= (0, 54):
        assert playing.level > AUDIBLE and not visit.steps[0]["multichannel-label"]
    else:
        assert "0.54" in visit.steps[0]["multichannel-label"][0]


@pytest.mark.parametrize("entry", [entry for entry in OBJECTS if entry.limits], ids=str)
def test_recall_brings_back_what_was_stored(every_pd, entry, tmp_path):
    visit = Visit(f"{entry.name}-help", tmp_path)
    stored = visit.do(f"$0-set preset {entry.preset(1)}, decay 7, mix 0.25")
    visit.do("$0-ui-store bang")
    changed, recalled = visit.do("$0-set preset bare, mix 1"), visit.do("$0-ui-recall bang")
    dumps = state(visit)
    assert visit.run(every_pd) == []
    assert recalled[dumps] == stored[dumps] != changed[dumps]


def test_the_reflections_button_reports_the_paths(every_pd, tmp_path):
    visit = Visit("quadverb~-help", tmp_path)
    visit.do("$0-set order 1", 500)
    visit.click(next(box for box in visit.page.every_box()
                     if box.name == "tgl" and "print" in box.words), "1")
    pressed = visit.do("$0-ui-reflections bang", 5)
    visit.wait(30)
    assert visit.run(every_pd) == []
    assert len(pressed["reflection"]) == 2 * (1 + 6)  # for each source, the direct path and walls


def test_the_springs_graphs_show_higher_pitches_arriving_later(pd, tmp_path):
    visit, bands = Visit("spring~-help", tmp_path), ["low-wave", "middle-wave", "high-wave"]
    visit.do("pd dsp 1")
    drawn = visit.do("$0-set preset bare, levelcorrect 1, springs 90", 1000)
    visit.watch(arrays=bands)
    assert visit.run(pd) == []
    low, middle, high = (abs(drawn.shown(band)).argmax() for band in bands)
    assert low < middle < high


def test_the_kick_button_sounds_with_no_input(pd, tmp_path):
    visit = Visit("spring~-help", tmp_path)
    visit.do("pd dsp 1")
    quiet, kicked = visit.do("$0-ui-volume 70", 300), visit.do("$0-ui-kick bang", 500)
    assert visit.run(pd) == []
    assert quiet.level == SILENT and AUDIBLE < kicked.level < 0


def test_four_speakers_follow_the_volume(every_pd, tmp_path):
    visit = Visit("quadverb~-help", tmp_path)
    visit.do("$0-main-ui-four 1")
    quiet, playing = visit.do("pd dsp 1", 300), visit.do("$0-main-ui-play 1", 500)
    visit.do("$0-main-ui-volume 0", 100)
    turned_down = visit.wait(200)
    assert visit.run(every_pd) == []
    assert quiet.level == turned_down.level == SILENT and playing.level > AUDIBLE


def test_the_overview_plays_through_the_chosen_object_alone(every_pd, tmp_path):
    visit = Visit("halls-overview", tmp_path)
    visit.do("$0-ui-source 2")
    visit.do("$0-ui-play 1", 2450)
    rounds = []
    for choice in range(2 + len(OBJECTS)):  # with the dry sound and convolve~
        rounds.append((visit.do(f"$0-ui-object {choice}", 300), visit.wait(2200)))
    assert visit.run(every_pd) == []
    assert all(burst.level > AUDIBLE for burst, _ in rounds)
    dry, *tails = (tail.level for _, tail in rounds)
    assert dry == SILENT and min(tails) > AUDIBLE - 10
    assert len(set(tails)) == len(OBJECTS) + 1


def room_file(folder, gain):
    """Noise that falls 60 dB in half a second."""
    response = gain * noise(0.7) * 1000 ** (-2 * np.arange(round(0.7 * RATE)) / RATE)
    audiofile.write(folder / "room.wav", response, RATE)
    return f"$0-file symbol {folder / 'room.wav'}"


def test_the_irmeter_help_measures_a_file(every_pd, tmp_path):
    visit = Visit("irmeter-help", tmp_path)
    opened = visit.do(room_file(tmp_path, 1), 5000)
    visit.watch("t30")
    assert visit.run(every_pd) == []
    assert np.array(opened["t30"][0].split()[5:], float) == pytest.approx(0.5, rel=0.1)


def test_the_status_tells_a_refusal_from_a_match(pd, tmp_path):
    visit = Visit("match-a-room", tmp_path)
    (tmp_path / "silent").mkdir()
    refused = visit.do(room_file(tmp_path / "silent", 0), 6000)
    matched = visit.do(room_file(tmp_path, 1), 20000)
    visit.watch("status")
    errors = visit.run(pd)
    assert errors and all(error.startswith(refused.action) for error in errors)
    assert "window" in refused["status"][-1]
    assert matched["status"][-1] == "label matched"
