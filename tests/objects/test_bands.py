"""fdn~'s `bands`, `tone` and `tapdiffusion`."""

import numpy as np
import pytest

from catalogue import FDN, RATE, REVERBS, between, noise, sine
from measures import OCTAVE_CENTRES, click, level, octave_band, t30

FALLING = [3, 2.9, 2.7, 2.4, 2.2, 2, 1.7, 1.3, 0.9, 0.6]
ARCHED = [0.8, 0.9, 1.1, 1.3, 1.5, 1.6, 1.5, 1.3, 1.1, 0.9]
TONE = [6, 6, 4, 0, -5, -3, 2, 0, -6, -12]


def message(name, numbers):
    return " ".join([name, *map(str, numbers)])


@pytest.mark.parametrize("rate", [44100, 48000, 96000])
@pytest.mark.parametrize("bands", [FALLING, ARCHED], ids=["falling", "arched"])
def test_bands_set_t30(pd, bands, rate):
    response = FDN.response(pd.using(rate=rate), "", max(bands), setup=[message("bands", bands)])
    times = [t30(response, rate, centre) for centre in OCTAVE_CENTRES[1:]]
    assert times == pytest.approx(bands[3:9], rel=0.05)


@pytest.mark.parametrize("bands", [[0.1, 100] * 5, [100, 0.1] * 5, [100] * 5 + [0.1] * 5])
def test_jagged_bands_die_away(pd, bands):
    output = FDN.play(pd, "-size 0.25", noise(0.1, silence=6), setup=[message("bands", bands)])
    assert level(between(output, 4, 6)) < level(between(output, 1, 3))


@pytest.mark.parametrize("preset", ["concert", "church", "cathedral"])
@pytest.mark.parametrize("bands, kept", [
    ([5, 5, 5, 5, 4.8, 4.5, 3.7, 2.5, 1.05, 0.4], range(2, 7)),
    ([3] * 7 + [0.1] * 3, range(2, 7)),
    ([0.1] * 4 + [3] * 6, range(4, 9)),
    ([2, 2, 2, 0.2, 2, 2, 2, 0.3, 2, 2], [4, 5, 6, 8]),
    ([0.3] * 4 + [1, 3, 1, 0.3, 0.1, 0.1], [5]),
], ids=["air", "cliff", "no bass", "notches", "peak"])
def test_a_steep_band_gives_way_and_leaves_the_others_true(pd, preset, bands, kept):
    response = FDN.response(pd, f"-preset {preset} -depth 0 -{message('bands', bands)}", 6)
    times = [t30(response, RATE, 1000 * 2 ** (octave - 5)) for octave in kept]
    assert times == pytest.approx([bands[octave] for octave in kept], rel=0.15)


@pytest.mark.parametrize("entry", REVERBS, ids=str)
@pytest.mark.parametrize("flags", ["-treble 0.1", "-treble 0.1 -treblefreq 2500", "-bass 0.25"])
def test_steep_shelves_in_a_large_room_leave_the_middle_true(entry, pd, flags):
    response = entry.response(pd, f"-decay 4 -size 3 {flags} {entry.indirect_flags}", 5)
    assert t30(response, RATE, 1000, octaves=1 / 3) == pytest.approx(4, rel=0.1)


def test_tone_sets_each_octaves_level(pd):
    flat, toned = (FDN.response(pd, "", 1, setup=setup) for setup in ([], [message("tone", TONE)]))
    gains = [level(octave_band(toned, RATE, centre)) - level(octave_band(flat, RATE, centre))
             for centre in OCTAVE_CENTRES]
    assert gains == pytest.approx(TONE[2:9], abs=1)


def test_they_change_without_a_click(pd):
    messages = [message("bands", FALLING), message("tone", TONE), message("bands", [0.1, 9] * 5),
                message("tone", [-20, 6] * 5), "tapdiffusion 0", message("tone", [0] * 10),
                "decay 2", "tapdiffusion 1"]
    events = [(0.5 + 0.2 * index, text) for index, text in enumerate(messages)]
    assert click(FDN.play(pd, "-early 1", sine(220, 2.3), events=events), RATE, after=0.4) < -60


@pytest.mark.parametrize("ending", ["decay 1.5", "bass 2", "treble 0.3"])
def test_out_of_use_they_leave_no_trace(pd, ending):
    used = [message("bands", ARCHED), message("tone", TONE), message("tone", [0] * 10), ending]
    seconds = FDN.state(pd, "", *used)["decay"]
    assert np.array_equal(FDN.response(pd, "", 0.5, setup=used),
                          FDN.response(pd, "", 0.5, setup=[f"decay {seconds}", ending]))


def test_they_survive_a_dump(pd):
    messages = [message("bands", FALLING), message("tone", TONE), "early 1", "tapdiffusion 0.25"]
    dump = FDN.send(pd, "", *messages, "dump").info
    assert set(messages) <= set(dump)
    assert np.array_equal(FDN.response(pd, "", 0.5, setup=dump),
                          FDN.response(pd, "", 0.5, setup=messages))


@pytest.mark.parametrize("bad", ["bands 1 2 3", message("tone", [1] * 12),
                                 message("bands", [1] * 9 + ["nan"])])
def test_they_take_ten_numbers(pd, bad):
    result = FDN.send(pd, "", bad, "dump")
    assert len(result.errors) == 1
    assert result.info == FDN.send(pd, "", "dump").info


def test_tapdiffusion_turns_a_single_echo_into_a_cloud(pd):
    def share_of_the_peak(diffusion):
        with_tap, without = (
            FDN.response(pd, f"-taps 1 20 1 -early {early} -tapdiffusion {diffusion}", 0.3)[0]
            for early in (1, 0))
        energy = np.square(with_tap - without)
        return energy.max() / energy.sum()
    assert share_of_the_peak(0) > 0.9 and share_of_the_peak(1) < 0.2


@pytest.mark.parametrize("hertz", [5, 100])
def test_a_jump_of_highcut_under_tone_gives_no_burst(pd, hertz):
    flags = "-tone 6 -6 6 0 3 -3 6 0 -6 0 -highcut 12000"
    output = FDN.play(pd, flags, noise(1.5), events=[(1, f"highcut {hertz}")])
    assert np.abs(between(output, 1)).max() < 2 * np.abs(between(output, 0, 1)).max()
