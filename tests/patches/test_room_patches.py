"""measure-a-room, match-a-room and the help of convolve~, worked as a user would."""

import numpy as np
import pytest

import audiofile
from catalogue import RATE
from measures import t30
from patch import Patch
from patchfile import INTERNAL
from visit import Visit

AUDIBLE, SILENT = -50, -100
MEASURING_MS = 30000
AIR_MS, ROOM_DECAY = 40, 0.6


class Measurement(Visit):
    """The speaker and the microphone stand in a room made of a delay and a still fdn~."""

    def __init__(self, folder, gain=1, hiss=1e-4):
        super().__init__("measure-a-room", folder)
        self.retype("dac~ 1", "speaker~")
        self.retype("adc~ 1", "microphone~")
        self.watch("status", "t30", "latency", "meter")
        speaker, microphone = Patch(), Patch()
        signal = speaker.add("inlet~")
        speaker.chain(signal, "delwrite~ air 100")
        speaker.chain(signal, "metered~")
        air = microphone.chain(f"delread~ air {AIR_MS}", f"*~ {gain}")
        limit = microphone.chain(
            air, f"halls/fdn~ -preset studio -decay {ROOM_DECAY} -mix 0.7", "clip~ -1 1")
        microphone.chain("noise~", f"*~ {hiss}", limit, "outlet~")
        (folder / "speaker~.pd").write_text(speaker.text())
        (folder / "microphone~.pd").write_text(microphone.text())

    def sweep(self, level):
        self.do(f"$0-ui-loudness {level}")
        return self.do("$0-ui-sweep bang", MEASURING_MS)


def answer(visit, panel, path, ms=100):
    """As if that file had been chosen in the patch's one dialog of that kind."""
    box, = (box for box in visit.page.every_box() if box.words == panel.split())
    return visit.click(box, f"callback {path}", ms)


def status(step):
    return step["status"][-1].replace("\\", "")


def middle(times):
    """From 500 Hz to 2 kHz."""
    return np.array(times[-1].split()[4:7], float)


def test_a_room_is_measured_heard_and_saved(every_pd, tmp_path):
    visit = Measurement(tmp_path)
    swept = visit.sweep(70)
    playing = visit.do("$0-ui-play 1", 1000)
    saved = answer(visit, "savepanel", tmp_path / "mine")
    assert visit.run(every_pd) == []
    assert "Measured" in status(swept) and "Saved" in status(saved)
    assert float(swept["latency"][-1]) == pytest.approx(AIR_MS, abs=3)
    assert middle(swept["t30"]) == pytest.approx(ROOM_DECAY, rel=0.15)
    assert AUDIBLE < playing.level < 0
    response, rate = audiofile.read(tmp_path / "mine.wav")
    assert rate == RATE and response.shape == (1, 2 * RATE)
    assert t30(response[:, :RATE], rate, 1000) == pytest.approx(ROOM_DECAY, rel=0.15)


@pytest.mark.parametrize("choice, lags", [(1, [7, 0]), (2, [0, 13, 1, 200])])
def test_several_microphones_are_saved_in_time(pd, tmp_path, choice, lags):
    """Then one alone is, though the choice is changed again before it is saved."""
    visit = Measurement(tmp_path)
    for number in 2, 3, 4:
        visit.retype(f"adc~ {number}", f"microphone{number}~")
    for name, lag in zip(["", 2, 3, 4], lags + [0, 0]):
        microphone = Patch()
        microphone.chain(f"delread~ air {AIR_MS + 1000 * lag / RATE}", "*~ 0.5",
                         f"halls/fdn~ -preset studio -decay {ROOM_DECAY} -mix 0.3", "outlet~")
        (tmp_path / f"microphone{name}~.pd").write_text(microphone.text())
    visit.do(f"$0-ui-microphones {choice}")
    swept = visit.sweep(70)
    playing = visit.do("$0-ui-play 1", 1000)
    answer(visit, "savepanel", tmp_path / "all")
    visit.do("$0-ui-microphones 0")
    visit.sweep(70)
    visit.do(f"$0-ui-microphones {choice}")
    answer(visit, "savepanel", tmp_path / "one")
    assert visit.run(pd) == []
    assert "Measured" in status(swept) and AUDIBLE < playing.level < 0
    arrivals = np.abs(audiofile.read(tmp_path / "all.wav")[0]).argmax(axis=1)
    assert list(arrivals - arrivals.min()) == lags
    assert audiofile.read(tmp_path / "one.wav")[0].shape == (1, 2 * RATE)


def test_a_dead_second_microphone_is_named(pd, tmp_path):
    visit = Measurement(tmp_path)
    visit.do("$0-ui-microphones 1")
    swept = visit.sweep(70)
    refusal, = visit.run(pd)
    assert "recording-2' is silent" in refusal and "Silence" in status(swept)


@pytest.mark.parametrize("microphones", [0, 2])
def test_the_model_is_measured_in_silence(pd, tmp_path, microphones):
    visit = Measurement(tmp_path, gain=0, hiss=0)
    visit.do(f"$0-ui-microphones {microphones}")
    visit.do("$0-ui-model 1")
    swept = visit.do("$0-ui-sweep bang", MEASURING_MS)
    visit.do("$0-ui-model 0")
    back = visit.do("$0-ui-test 1", 500)
    assert visit.run(pd) == []
    assert "Measured" in status(swept) and swept.level == back.level == SILENT
    assert middle(swept["t30"])[1] == pytest.approx(1.2, rel=0.1)  # its decay is that at 1 kHz


@pytest.mark.parametrize("warning, gain, hiss", [
    ("Clipping", 20, 1e-4), ("Silence", 0, 0), ("Too much noise", 0.1, 0.01)])
def test_a_bad_recording_gets_its_warning_and_another_try(pd, tmp_path, warning, gain, hiss):
    visit = Measurement(tmp_path, gain, hiss)
    swept, again = visit.sweep(70), visit.do("$0-ui-sweep bang")
    assert visit.run(pd) == []
    assert warning in status(swept) and "Sweeping" in status(again)


def test_a_dropout_gets_its_warning(pd, tmp_path):
    visit, microphone = Measurement(tmp_path), Patch()
    air = microphone.chain("receive air-ms", f"delread~ air {AIR_MS}")
    microphone.chain(air, "*~ 0.5", "outlet~")
    (tmp_path / "microphone~.pd").write_text(microphone.text())
    visit.do("$0-ui-loudness 70")
    visit.do("$0-ui-sweep bang", 3500)
    swept = visit.do(f"air-ms {AIR_MS + 50}", MEASURING_MS)
    assert visit.run(pd) == []
    assert "Dropout" in status(swept)


def test_a_microphone_that_hears_only_noise_gets_the_warning_of_silence(pd, tmp_path):
    visit = Measurement(tmp_path, gain=0, hiss=0.01)
    swept, again = visit.sweep(70), visit.do("$0-ui-sweep bang")
    refusal, = visit.run(pd)
    assert "irmeter" in refusal and "Silence" in status(swept) and "Sweeping" in status(again)


def test_the_longest_sweep_is_cut_to_fit_a_high_rate(pd, tmp_path):
    visit = Measurement(tmp_path)
    visit.do("$0-ui-duration 2")
    visit.do("$0-ui-span 2")
    swept = visit.sweep(70)
    assert visit.run(pd.using(rate=96000)) == []
    assert "Measured" in status(swept)


def test_the_level_starts_silent_and_the_meter_follows_it(pd, tmp_path):
    visit = Measurement(tmp_path)
    quiet, refused = visit.do("$0-ui-test 1", 500), visit.do("$0-ui-sweep bang", 500)
    unsaved = visit.do("$0-ui-save bang")
    soft, loud = visit.do("$0-ui-loudness 50", 2000), visit.do("$0-ui-loudness 75", 2000)
    assert visit.run(pd) == []
    assert quiet.level == refused.level == SILENT and "zero" in status(refused)
    assert "Nothing" in status(unsaved)
    assert float(loud["meter"][-1]) - float(soft["meter"][-1]) == pytest.approx(15, abs=3)


def test_stop_ends_the_sweep(pd, tmp_path):
    visit = Measurement(tmp_path)
    visit.do("$0-ui-loudness 70")
    sweeping = visit.do("$0-ui-sweep bang", 3000)
    stopped, after = visit.do("$0-ui-stop bang", 100), visit.wait(10000)
    assert visit.run(pd) == []
    assert sweeping.level > AUDIBLE and "Stopped" in status(stopped)
    assert after.level == SILENT and not after["status"]


def echo_file(folder, rate, channels=1):
    """A room that is over in a third of a second, but for one echo after a second."""
    time = np.arange(round(1.1 * rate)) / rate
    response = np.random.default_rng(1).uniform(-0.3, 0.3, len(time)) * 1000 ** (-time / 0.3)
    response[rate] = 0.1
    audiofile.write(folder / "echo.wav", np.tile(response, (channels, 1)), rate)
    return folder / "echo.wav"


def click_and_echo(visit, owner):
    """The steps just before the echo is due, and around it."""
    visit.do(f"{owner}-ui-source 1")
    visit.do(f"{owner}-ui-volume 100", 100)
    visit.do(f"{owner}-ui-play 1", 850)
    steps = visit.wait(120), visit.wait(100)
    visit.do(f"{owner}-ui-play 0", 2000)
    return steps


@pytest.mark.parametrize("channels", [1, 2, 4])
def test_the_room_itself_has_the_echo_that_its_match_lacks(pd, tmp_path, channels):
    visit = Visit("match-a-room", tmp_path)
    visit.do(f"$0-file symbol {echo_file(tmp_path, 32000, channels)}", 20000)
    match = click_and_echo(visit, "$0")
    visit.do("$0-ui-hear 1")
    itself = click_and_echo(visit, "$0")
    assert visit.run(pd) == []
    assert match[1].level <= match[0].level and itself[1].level > itself[0].level + 20


def test_the_match_of_a_rendered_room_is_saved_and_loaded(every_pd, tmp_path):
    first, second = Visit("match-a-room", tmp_path), Visit("match-a-room", tmp_path)
    matched = first.do("$0-ui-quadverb bang", 30000)
    answer(first, "savepanel", tmp_path / "match.txt")
    loaded = answer(second, "openpanel", tmp_path / "match.txt", 10000)
    for visit in first, second:
        visit.watch("status", "room-t30", "ours-t30")
        assert visit.run(every_pd) == []
    assert (status(matched), status(loaded)) == ("label matched", "label loaded")
    assert middle(matched["ours-t30"]) == pytest.approx(middle(matched["room-t30"]), rel=0.1)
    assert middle(loaded["ours-t30"]) == pytest.approx(middle(matched["ours-t30"]), rel=0.01)


@pytest.mark.parametrize("rate, channels", [(32000, 1), (96000, 2)])
def test_the_help_plays_a_file_at_its_own_rate(pd, tmp_path, rate, channels):
    visit = Visit("convolve~-help", tmp_path)
    answer(visit, "openpanel 2", echo_file(tmp_path, rate, channels), 3000)
    before, echo = click_and_echo(visit, "$0-files")
    assert visit.run(pd) == []
    assert echo.level > before.level + 20


def test_the_help_freezes_the_grafted_tail(pd, tmp_path):
    visit = Visit("convolve~-help", tmp_path)
    visit.do("pd dsp 1", 10000)
    visit.do("$0-graft-ui-play 1", 900)
    visit.do("$0-ui-hold 1")
    visit.do("$0-graft-ui-play 0", 4000)
    held = visit.wait(500)
    visit.do("$0-ui-hold 0", 4000)
    released = visit.wait(500)
    assert visit.run(pd) == []
    assert held.level > AUDIBLE > released.level


def test_the_irmeter_help_shows_how_alike_a_pair_is(pd, tmp_path):
    visit = Visit("irmeter-help", tmp_path)
    record, _ = (box for box in visit.page.find("channels").boxes if box.name == "bng")
    recorded = visit.click(record, ms=10000)
    opened = answer(visit, "openpanel", echo_file(tmp_path, 32000, 2), 10000)
    visit.watch("iacc-late")
    assert visit.run(pd) == []
    bass, treble = np.array(recorded["iacc-late"][0].split(), float)[[1, 7]]
    assert bass > 0.7 and treble < 0.3
    assert middle(opened["iacc-late"]) == pytest.approx(1)


def test_a_time_axis_labels_each_quarter(pd, tmp_path):
    axis = (INTERNAL / "halls-time-axis.pd").read_text()
    (tmp_path / "axis.pd").write_text(axis.replace("r \\$1;", "r \\$0-length;"))
    visit = Visit(tmp_path / "axis.pd", tmp_path)
    step = visit.do("$0-length 3")
    visit.watch(*"1234")
    assert visit.run(pd) == []
    assert [step[quarter][-1].replace("\\", "") for quarter in "1234"] == [
        "label 0.75 s", "label 1.5 s", "label 2.25 s", "label 3 s"]
