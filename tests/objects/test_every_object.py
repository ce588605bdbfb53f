"""Creation, channels and the messages that every signal object has."""

import dataclasses
import re

import numpy as np
import pytest

from catalogue import (BINAURAL, CONVOLVE, EFFECTS, MODELAY, OBJECTS, RATE, SIGNAL_OBJECTS,
                       between, noise, sine, sound)
from measures import difference, level, peak

EVERY_OBJECT = pytest.mark.parametrize("entry", SIGNAL_OBJECTS, ids=str)
EVERY_EFFECT = pytest.mark.parametrize("entry", EFFECTS, ids=str)
EVERY_MODULATED = pytest.mark.parametrize("entry", OBJECTS, ids=str)
PERFORMERS = {"mix": "0.25", "gain": "-3", "bypass": "1", "mixlaw": "send", "dryouts": "1"}
NUMBER = r"-?[\d.]+(e[-+]\d+)?"
MOVING = "-depth 1 -rate 3"
# For those without modulation: settings that are not the default, and the unit that each has.
EDITS = {CONVOLVE: {"length 700": "ms", "predelay 7": "ms", "lowcut 90": "Hz"},
         BINAURAL: {"facing 20 -10 5": "degrees"}}


def as_flags(messages):
    return " ".join(f"-{message}" for message in messages)


def some_presets(entry):
    return entry.presets or ("bare", "default")


def level_of(entry):
    """A number that every one of them has, though a head has no `mix`."""
    return "mix" if entry in EFFECTS else "gain"


@EVERY_OBJECT
def test_every_pd_and_block_size_gives_the_same_sound(entry, pd, every_pd):
    signal = noise(0.1, entry.ins, silence=0.3)
    expected = entry.play(pd, entry.ringing_flags, signal)
    assert level(expected) > -50
    for block in ("", "1", "16"):
        assert difference(entry.play(every_pd, entry.ringing_flags, signal, block=block),
                          expected) < -80, block


@EVERY_EFFECT
def test_the_first_argument_stands_before_or_after_flags(entry, pd):
    name, value = entry.first_argument
    entry = dataclasses.replace(entry, array_flags="")
    expected = entry.state(pd, "", f"{name} {value}", "mix 0.5")
    assert expected != entry.state(pd, "-mix 0.5")
    assert entry.state(pd, f"{value} -mix 0.5") == expected
    assert entry.state(pd, f"-mix 0.5 {value}") == expected


@EVERY_OBJECT
def test_every_message_works_as_a_flag_and_the_preset_applies_first(entry, pd):
    state = entry.state(pd, "", f"preset {some_presets(entry)[0]}",
                        *EDITS.get(entry, ("depth 2", "seed 7")), "gain -2")
    flags = " ".join(f"-{name} {words}" for name, words in reversed(state.items()))
    assert entry.state(pd, flags) == state


@EVERY_OBJECT
@pytest.mark.parametrize("flags", ["-nonsense 1", "-mix", "-mix loud", "-preset nowhere", "-in 0"])
def test_a_bad_argument_prints_one_error_and_keeps_the_cords(entry, pd, flags):
    result = pd.render(entry.box(flags.replace("mix", level_of(entry))), noise(0.2), entry.outs)
    assert len(result.errors) == 1 and entry.name in result.errors[0]
    assert level(result.audio) > -50


@EVERY_OBJECT
@pytest.mark.parametrize("flag", ["-mc", "-m"])
def test_multichannel_equals_separate_cords(entry, multichannel_pd, flag):
    for ins, outs in [(1, 2), (2, 2), (5, 7), (entry.most_ins, 3)]:
        ins, outs = min(ins, entry.most_ins), min(outs, entry.most_outs)
        signal = noise(0.15, ins)
        flags = f"-in {ins}" if entry is BINAURAL else f"-out {outs} -mix 0.7"
        cords = sound(multichannel_pd.render(entry.box(f"-in {ins} {flags}"), signal, outs))
        packed = multichannel_pd.render(entry.box(f"{flag} {flags}"), signal, outs, mc=True)
        assert packed.console == []
        assert difference(packed.audio, cords) < -120, (ins, outs)


@EVERY_OBJECT
def test_multichannel_takes_64_channels(entry, multichannel_pd):
    signal = noise(0.2, 64)
    signal[:63] = 0
    flags = "-mc -ambi 7" if entry is BINAURAL else f"-mc -out {entry.most_outs}"
    output = sound(multichannel_pd.render(entry.box(flags), signal, entry.most_outs, mc=True))
    assert level(output) > -80


@EVERY_OBJECT
def test_one_cord_carries_the_first_channel_and_an_old_pd_says_so_once(entry, pd):
    signal = noise(0.3)
    result = pd.render(entry.box("-mc -in 1" if entry is BINAURAL else "-mc"), signal, 1,
                       events=[(0.1, "; pd dsp 1")])
    assert len(result.console) == (pd.version < (0, 54))
    assert all(entry.name in line and "0.54" in line for line in result.console)
    first = sound(pd.render(entry.box("-in 1"), signal, 1))
    assert difference(result.audio, first) < -100


@pytest.mark.parametrize("entry", [each for each in SIGNAL_OBJECTS if each.presets], ids=str)
def test_each_preset_has_a_sound_of_its_own(entry, pd):
    names = ("default", "bare", *entry.presets)
    signal = noise(0.1, entry.ins, silence=0.4)
    sounds = {name: entry.play(pd, f"-preset {name}", signal) for name in names}
    assert np.array_equal(sounds["default"], entry.play(pd, "", signal))
    for index, name in enumerate(entry.presets, start=2):
        assert level(sounds[name]) > -60, name
        assert all(difference(sounds[name], sounds[other]) > -30 for other in names[:index]), name


@EVERY_OBJECT
def test_a_preset_sets_everything_but_what_is_the_performers(entry, pd):
    kept = {**PERFORMERS, **({"freeze": "1"} if entry.limits else {})}
    if entry is BINAURAL:
        kept = {"gain": "-3", "facing": "20 0 0"}
    if entry is MODELAY:
        kept |= {"tempo": "90", "freeze": "1"}
    if entry is CONVOLVE:
        kept |= {"samplerate": "44100", "freeze": "0"}  # its presets have no tail to freeze
        kept["trim"] = "1"  # which belongs to the response, as its rate does
    performed = [f"{name} {value}" for name, value in kept.items()]
    numbers = [name for name, words in entry.state(pd, "").items() if re.fullmatch(NUMBER, words)]
    for preset in ("default", "bare", *entry.presets):
        state = entry.state(pd, "", *(f"{name} 77" for name in numbers), *performed,
                            f"preset {preset}")
        assert state == {**entry.state(pd, f"-preset {preset}"), **kept}, preset


@EVERY_OBJECT
def test_a_dump_gives_a_new_object_the_same_sound(entry, pd):
    signal = noise(0.1, entry.ins, silence=0.3)
    presets = some_presets(entry)
    edits = as_flags(EDITS[entry]) if entry in EDITS else f"-feedback 0.6 -seed 5 {MOVING}"
    for preset in dict.fromkeys(("bare", presets[0], presets[-1])):
        flags = f"-preset {preset} {edits} -gain -2 -{level_of(entry)} 0.8"
        dump = entry.send(pd, flags, "dump").info
        copy = entry.play(pd, f"-preset {entry.preset(1)}", signal, setup=dump)
        assert difference(copy, entry.play(pd, flags, signal)) < -100, preset


@EVERY_OBJECT
def test_print_shows_the_dump_with_units(entry, pd):
    units = {"gain -3": "dB", **EDITS.get(entry, {"depth 2": "ms", "rate 4": "Hz"})}
    flags = as_flags(units)
    result = entry.send(pd, flags, "print")
    assert result.info == [] and result.errors == []
    for message, unit in units.items():
        assert f"{entry.name}: {message} {unit}" in result.console
    for name in entry.state(pd, flags):
        assert any(line.startswith(f"{entry.name}: {name}") for line in result.console), name


@EVERY_EFFECT
def test_clear_forgets_the_tail_within_50_ms_and_then_takes_input(entry, pd):
    signal = np.tile(noise(0.2, entry.ins, silence=0.6), 2)
    # The first message starts a fade, which is the worst moment for the second.
    events = [(0.298, "lowcut 30" if entry is CONVOLVE else "depth 0.2"), (0.3, "clear")]
    output = entry.play(pd, entry.ringing_flags, signal, events=events)
    assert level(between(output, 0.25, 0.3)) > -50
    assert not between(output, 0.35, 0.8).any()
    assert level(between(output, 0.8)) == pytest.approx(level(between(output, 0, 0.3)), abs=6)


@EVERY_EFFECT
@pytest.mark.parametrize("flags", ["-mix 0 -gain 6", "-bypass 1"])
def test_the_input_passes_untouched_to_the_outputs_in_turn(entry, every_pd, flags):
    signal = noise(0.1, 2)
    outs = min(5, entry.most_outs)
    output = sound(every_pd.render(entry.box(f"-in 2 -out {outs} {flags}"), signal, outs))
    assert np.array_equal(output, signal[np.arange(outs) % 2])


@EVERY_EFFECT
def test_mix_and_gain_weigh_wet_against_dry_from_the_first_sample(entry, pd):
    signal = noise(0.3)
    wet = entry.play(pd, "", signal)
    assert np.array_equal(entry.play(pd, "-mix 1 -gain 0", signal), wet)
    expected = 0.75 * signal + 0.25 * 10 ** (-6 / 20) * wet
    assert difference(entry.play(pd, "-mix 0.25 -gain -6", signal), expected) < -100


@EVERY_EFFECT
def test_bypass_lets_the_tail_ring_out_and_nothing_in(entry, pd):
    burst = noise(0.2, entry.ins, silence=0.6)
    later = np.flip(burst, axis=1)
    tail = entry.play(pd, entry.ringing_flags, burst)
    output = entry.play(pd, entry.ringing_flags, burst + later, events=[(0.3, "bypass 1")])
    dry = later[np.arange(entry.outs) % entry.ins]
    assert difference(between(output - dry, 0.35), between(tail, 0.35)) < -80


@EVERY_MODULATED
def test_depth_and_rate_spread_a_tone(entry, pd):
    def spread(flags):
        """The root mean square distance in Hz of the output's spectrum from the tone."""
        flags = f"-preset bare -feedback 0.3 {entry.indirect_flags} {flags}"
        output = between(entry.play(pd, flags, sine(1000, 3)), 2)
        power = np.square(np.abs(np.fft.rfft(output * np.hanning(RATE)))).sum(axis=0)[500:1500]
        return np.sqrt(np.average(np.arange(-500, 500) ** 2, weights=power))

    some = spread("-depth 0.2 -rate 5")
    assert spread("-depth 0 -rate 5") < 0.7 < some
    assert spread("-depth 0.8 -rate 5") > 2 * some
    assert spread("-depth 0.2 -rate 20") > 2 * some


@EVERY_MODULATED
def test_the_seed_decides_everything_random(entry, pd):
    shape = "-shape random" if "shape" in entry.state(pd, "") else ""
    first, again, other = (entry.play(pd, f"{MOVING} {shape} -seed {seed}", noise(0.4))
                           for seed in (3, 3, 4))
    assert np.array_equal(first, again)
    assert difference(other, first) > -20


@EVERY_OBJECT
def test_numbers_out_of_range_are_clamped_quietly(entry, every_pd):
    assert entry.state(every_pd, "", "gain 700") == entry.state(every_pd, "-gain 24")
    if entry in EFFECTS:
        name = "length" if entry is CONVOLVE else "depth"
        assert entry.state(every_pd, "", "mix 7", "bypass -1") == entry.state(every_pd, "")
        assert entry.state(every_pd, "", "mix -7", f"{name} -1") == entry.state(
            every_pd, f"-mix 0 -{name} 0")


@EVERY_OBJECT
def test_a_bad_message_prints_one_error_and_changes_nothing(entry, every_pd):
    before = entry.send(every_pd, "", "dump").info
    names = [line.split()[0] for line in before]
    bad = ["nonsense 1", "mix", "mix 0.1 0.2 0.3", "preset", "preset 1", "clear 1", "dump all"]
    bad = [message.replace("mix", level_of(entry)) for message in bad]
    bad += [f"{name} {word}" for name in names for word in ("nonsense", "nan", "inf", "-inf")
            if (name, word) != ("set", "nonsense")]  # which is a good name for an array
    result = entry.send(every_pd, "", *bad, "dump")
    assert len(result.errors) == len(bad)
    for message, error in zip(bad, result.errors):
        assert f"{entry.name}: {message.split()[0]}" in error and "takes" in error
    assert result.info == before


@EVERY_OBJECT
def test_silence_in_is_silence_out(entry, pd):
    flags = MOVING if entry in OBJECTS else entry.decay_flags
    assert peak(entry.play(pd, flags, np.zeros(RATE // 10))) == -np.inf
