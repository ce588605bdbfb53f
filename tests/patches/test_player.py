"""A user's sound file keeps its pitch and its times, whatever its rate and Pd's."""

import numpy as np
import pytest

import audiofile
from measures import difference
from patch import Patch
from patchfile import INSTALLED, patches, read
from visit import Visit


def tone(rate, seconds):
    return 0.5 * np.sin(2 * np.pi * 1000 * np.arange(round(seconds * rate)) / rate)


def play(pd, folder, sound, rate, seconds, events=()):
    audiofile.write(folder / "a sound.wav", np.atleast_2d(sound), rate)
    patch = Patch()
    source = patch.add("halls/internal/halls-source~ id")
    result = pd.record(patch, np.zeros(round(seconds * pd.rate)), inputs=[], outputs=[(source, 0)],
                       setup=[rf"id-source-file symbol {folder}/a\ sound.wav"],
                       events=[(0, "id-ui-play 1"), *events])
    assert result.errors == []
    return result.audio[0] / 0.7


@pytest.mark.parametrize("file_rate, pd_rate", [
    (8000, 48000), (44100, 48000), (48000, 44100), (96000, 48000), (44100, 96000), (192000, 44100)])
def test_a_tone_keeps_its_pitch_length_and_purity(every_pd, tmp_path, file_rate, pd_rate):
    heard = play(every_pd.using(rate=pd_rate), tmp_path, tone(file_rate, 2), file_rate, 2.5)
    assert np.flatnonzero(heard)[-1] / pd_rate == pytest.approx(2, abs=0.002)
    middle = heard[pd_rate // 2:][:pd_rate]
    rising = np.flatnonzero((middle[:-1] < 0) & (middle[1:] >= 0))
    assert pd_rate * (len(rising) - 1) / np.ptp(rising) == pytest.approx(1000, abs=0.1)
    # A pure tone obeys this recurrence, and a seam between two pages would not.
    rest = middle[2:] + middle[:-2] - 2 * np.cos(2 * np.pi * 1000 / pd_rate) * middle[1:-1]
    assert np.abs(rest).max() < 0.005
    assert np.abs(middle).max() == pytest.approx(0.5, rel=0.02)


def test_at_pds_rate_every_sample_of_both_channels_arrives(every_pd, tmp_path):
    sound = np.random.default_rng(1).uniform(-0.4, 0.4, (2, 30000))
    heard = play(every_pd, tmp_path, sound, 48000, 1)
    assert difference(np.trim_zeros(heard), sound.sum(axis=0)) < -100


def test_it_repeats_after_a_rest_until_stopped(pd, tmp_path):
    heard = play(pd, tmp_path, tone(22050, 0.5), 22050, 6, [(2.75, "id-ui-play 0")])
    sounding = np.flatnonzero(np.abs(heard).reshape(-1, 12000).mean(axis=1) > 0.01)
    assert list(sounding) == [0, 1, 10]  # quarters of a second


@pytest.mark.parametrize("rate", [22050, 96000])
@pytest.mark.parametrize("name, answer", [
    ("irmeter-help", "t30"), ("match-a-room", "room-t30"), ("lesson-12-matching", "room-t30")])
def test_a_response_is_measured_at_its_own_rate(pd, tmp_path, name, answer, rate):
    time = np.arange(round(0.7 * rate)) / rate
    response = np.random.default_rng(1).uniform(-0.5, 0.5, len(time)) * 1000 ** (-2 * time)
    audiofile.write(tmp_path / "room.wav", np.atleast_2d(response), rate)
    visit = Visit(name, tmp_path)
    visit.wait(3000)
    opened = visit.do(f"$0-file symbol {tmp_path / 'room.wav'}", 5000)
    visit.watch(answer)
    assert visit.run(pd) == []
    assert np.array(opened[answer][-1].split()[4:7], float) == pytest.approx(0.5, rel=0.15)


def test_no_other_patch_reads_sound_files():
    readers = {path.stem for path in INSTALLED.rglob("*.pd") for box in read(path).every_box()
               if box.name in ("readsf~", "soundfiler")}
    # measure-a-room only writes, and halls-old-channels reads only a header.
    assert readers == {"halls-player~", "measure-a-room", "halls-old-channels"}
    assert "read -" not in patches()["halls-old-channels"].read_text()
    assert "read -" not in (INSTALLED / "measure-a-room.pd").read_text()
