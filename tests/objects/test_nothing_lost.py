"""No sound vanishes or cancels without a word, and no offset piles up."""

import numpy as np
import pytest

from catalogue import MODELAY, NESTAP, OBJECTS, RATE, REVERBS, between, delayed, noise, sine, sound
from measures import difference, level, mono_loss
from patch import Patch

EVERY_OBJECT = pytest.mark.parametrize("entry", OBJECTS, ids=str)
EVERY_REVERB = pytest.mark.parametrize("entry", REVERBS, ids=str)


def step_hz(entry):
    """Between a spring's modes there is nothing to lose, so a step must hold some of them."""
    return round(2 / entry.limits.round_trip) if entry.limits.round_trip else 10


@EVERY_REVERB
@pytest.mark.parametrize("events", [[], [(3, "freeze 1")]], ids=["running", "frozen"])
def test_no_tail_holds_an_offset(entry, pd, events):
    output = entry.play(pd, f"-decay 20 {entry.indirect_flags}", 0.1 + sine(110, 8), events=events)
    window = np.hanning(3 * RATE)
    assert np.abs(between(output, 5) @ window / window.sum()).max() < 0.005


def test_the_offset_filter_leaves_20_hz_and_up_and_bare_has_none(pd):
    flags = "-diffusion 0 -levelcorrect 0 -depth 0 -feedback 0 -chain delay 1"
    own, bare = (np.abs(np.fft.rfft(NESTAP.response(pd, f"-in 1 {preset} {flags}", 2)[0]))
                 for preset in ("", "-preset bare"))
    assert bare == pytest.approx(1, abs=1e-5)
    assert own[0] < 1e-3 and np.abs(20 * np.log10(own[2 * 20:])).max() < 0.1


@pytest.mark.parametrize("entry, preset", [
    *((entry, "default") for entry in REVERBS), *((NESTAP, name) for name in NESTAP.presets),
], ids=str)
def test_two_outputs_do_not_cancel_in_mono(entry, pd, preset):
    box = entry.box(f"-in 1 -out 2 -depth 0 -preset {preset} {entry.indirect_flags}")
    assert mono_loss(pd.impulse_response(box, 3, 2, settle=0), RATE, step_hz(entry)) > -12


@pytest.mark.parametrize("outs", [4, 6, 8])
@pytest.mark.parametrize("entry, preset", [
    *((entry, "default") for entry in REVERBS), *((NESTAP, name) for name in NESTAP.presets),
], ids=str)
def test_more_outputs_have_holes_hardly_deeper_than_those_of_noise(entry, pd, preset, outs):
    outs = min(outs, entry.most_outs)
    box = entry.box(f"-in 1 -out {outs} -preset {preset} {entry.indirect_flags}")
    assert mono_loss(pd.impulse_response(box, 3, outs, settle=0), RATE, step_hz(entry)) > -12


@EVERY_OBJECT
@pytest.mark.parametrize("flags", ["-mix 0", "-bypass 1"])
def test_further_dry_inputs_join_the_outputs_in_turn(entry, pd, flags):
    ins, outs = (5, 2) if entry.most_ins > 2 else (2, 1)
    signal = noise(0.1, ins)
    output = sound(pd.render(entry.box(f"-in {ins} -out {outs} {flags}"), signal, outs))
    assert difference(output, np.array([signal[c::outs].sum(axis=0) for c in range(outs)])) < -120


def test_further_inputs_are_delayed_too(pd):
    signal = noise(0.1, 3)
    expected = delayed(np.array([signal[0] + signal[2], signal[1]]), 10)
    for box in (MODELAY.box("-in 3 -out 2"), NESTAP.box("-in 3 -mix 0 -drydelay 10")):
        assert difference(sound(pd.render(box, signal, 2)), expected) < -120, box


def complaints(pd, box, channels, inlet):
    patch = Patch()
    patch.connect(patch.add(f"snake~ in {channels}"), patch.add(box), inlet=inlet)
    for block in range(3):
        patch.at_block(block, ["pd dsp 0", "pd dsp 1"])
    return pd.run(patch, 0.01).errors


@EVERY_OBJECT
def test_a_cord_whose_channels_would_be_lost_gets_one_error(entry, multichannel_pd):
    for flags, channels, inlet in [("", 2, 0), ("-in 2", 3, 1), ("-mc", 65, 0)]:
        (error,) = complaints(multichannel_pd, entry.box(flags), channels, inlet)
        assert entry.name in error and "-mc" in error and f"{channels} channels" in error
    assert complaints(multichannel_pd, entry.box("-mc"), 64, 0) == []


@EVERY_REVERB
def test_every_input_reverberates(entry, pd):
    ins = min(entry.most_ins, 5)
    for channel in range(ins):
        signal = noise(0.1, ins, silence=0.3) * np.eye(ins)[:, [channel]]
        output = sound(pd.render(entry.box(f"-in {ins} -out 2"), signal, 2))
        assert level(between(output, 0.2)) > -55, channel
