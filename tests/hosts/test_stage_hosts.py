"""Whatever Pd does around an object: blocks, rates, DSP off and on, clones and live editing."""

import numpy as np
import pytest

from catalogue import (BINAURAL, CONVOLVE, EFFECTS, LOADING_SECONDS, MODELAY, RATE, SIGNAL_OBJECTS,
                       between, noise, sine, sound)
from measures import difference, level, t30
from patch import Patch

EVERY_OBJECT = pytest.mark.parametrize("entry", SIGNAL_OBJECTS, ids=str)
EVERY_EFFECT = pytest.mark.parametrize("entry", EFFECTS, ids=str)


def burst(entry):
    """It goes on for an object without a tail, so that there is still a sound to cut."""
    return noise(0.1, silence=0.5) if entry in EFFECTS else noise(0.6)


def loading(entry):
    """The seconds in which it takes in its arrays, as whole blocks of every rate here."""
    return 0.128 * 8 * LOADING_SECONDS * bool(entry.arrays)


def still(entry):
    return f"{entry.ringing_flags} {entry.still_flags} {entry.decay_flags}"


def largest(entry):
    if entry is BINAURAL:
        return "-ambi 7"
    if entry is CONVOLVE:
        return "-predelay 1000 -drydelay 500 -mix 0.9"
    if entry.limits:
        return "-size 4 -predelay 1000 -drydelay 500 -mix 0.9 -depth 10"
    return "-delay 1000 -depth 10"


def shortest(entry):
    if entry in (CONVOLVE, BINAURAL):
        return "-length 1" if entry is CONVOLVE else "-in 16"
    own = {"fdn~": "-delays 0 0.03 0.05 0.1", "nestap~": "-chain ap 0.03 0.5 delay 0.03",
           "quadverb~": "-room 1 1 1", "spring~": "-springs 15"}.get(entry.name, "")
    return f"-size 0.1 {own} -depth 0" if entry.limits else "-delay 0 -feedback 0.9"


def through(pd, patch, box, signal, **options):
    return sound(pd.record(patch, signal, inputs=[(box, 0)], outputs=[(box, 0)], **options))


def enclosed(entry, flags):
    patch = Patch()
    patch.chain("inlet~", entry.box(flags), "outlet~")
    return patch


def alone(entry, pd, flags, signal):
    """The first outlet's answer to the first inlet."""
    return sound(pd.render(entry.box(flags), signal, 1))


@EVERY_OBJECT
@pytest.mark.parametrize("flags", [still, shortest])
def test_the_block_size_changes_nothing_but_pds_latency(entry, pd, flags):
    signal = noise(0.3, entry.ins, silence=0.4)
    expected = entry.play(pd, flags(entry), signal)
    assert level(expected) > -60
    for block in (1, 2, 8, 32, 128, 1024, 8192):
        output = entry.play(pd, flags(entry), signal, block=str(block))[:, max(block - 64, 0):]
        assert difference(output, expected[:, :output.shape[1]]) < -60, block


@EVERY_EFFECT
@pytest.mark.parametrize("rate, block", [
    (8000, ""), (22050, ""), (192000, ""), (384000, ""), (RATE, "256 1 4"), (RATE, "32 1 0.5"),
])
def test_the_decay_is_true_at_any_rate_and_resampled(entry, pd, rate, block):
    signal = np.zeros(2 * rate)
    signal[:4] = 0.25
    flags = f"{entry.ringing_flags} {entry.indirect_flags} {entry.decay_flags} -decay 2"
    output = entry.play(pd.using(rate=rate), flags, signal, block=block)
    assert t30(output, rate, 1000) == pytest.approx(2, rel=0.1)


@EVERY_OBJECT
@pytest.mark.parametrize("factor", [0.25, 4, 8])
def test_a_new_rate_gives_what_a_new_object_would_at_the_largest_size(entry, pd, factor):
    block = f"{64 * factor:g} 1 {factor}"

    def play(first, events):
        inner, patch = enclosed(entry, largest(entry)), Patch()
        inner.chain("receive reblock", f"block~ {first}")
        pause = 0.128 + loading(entry)
        signal = np.concatenate([noise(0.128, silence=pause), noise(0.1, silence=1.6)], axis=1)
        signal[:, :RATE // 5] *= bool(events)
        return between(through(pd.using(rate=44100), patch, patch.subpatch(inner), signal,
                               events=events), 0.128 + pause)

    # On a whole block of the slowest rate, so that the modulators of both start together.
    moved = play("64 1 1", [(35 * 256 / 44100, f"reblock set {block}")])
    born = play(block, [])
    assert level(born) > -70
    assert difference(moved, born) < -60


@EVERY_EFFECT
def test_the_treble_decays_alike_at_every_rate(entry, pd):
    flags = ("-delay 37 -decay 2 -damping 12000" if entry is MODELAY
             else f"{entry.decay_flags} -decay 2 -treble 0.4")
    times = [t30(entry.response(pd.using(rate=rate), f"{flags} {entry.indirect_flags}", 1.5),
                 rate, 4000 if entry is MODELAY else 8000, octaves=1 / 3)
             for rate in (44100, 48000, 96000)]
    assert max(times) < 1.1 * min(times)


@EVERY_OBJECT
@pytest.mark.parametrize("messages", [
    ("pd dsp 1",), ("pd dsp 0", "pd dsp 1"), ("pd-inner obj 0 0 osc~ 440", "pd-inner clear"),
], ids=["again", "off and on", "edit"])
def test_rerunning_dsp_does_not_cut_the_tail(entry, every_pd, messages):
    patch = Patch()
    patch.subpatch(Patch())
    flags = f"{entry.ringing_flags} {entry.decay_flags}"
    output = through(every_pd, patch, patch.add(entry.box(flags)), burst(entry),
                     events=[(time, "; ".join(messages)) for time in (0.2, 0.3, 0.4)])
    assert level(between(output, 0.45)) > -80
    assert np.array_equal(output, alone(entry, every_pd, flags, burst(entry)))


@EVERY_OBJECT
def test_switch_pauses_the_tail(entry, pd):
    inner, patch = enclosed(entry, entry.ringing_flags), Patch()
    inner.chain("receive power", "switch~")
    signal = np.insert(burst(entry), [RATE // 5] * (RATE // 5), 0, axis=1)[:, :3 * RATE // 5]
    output = through(pd, patch, patch.subpatch(inner), signal, setup=["power 1"],
                     events=[(0.2, "power 0"), (0.4, "power 1")])
    expected = alone(entry, pd, entry.ringing_flags, burst(entry))
    assert not between(output, 0.2, 0.4).any()
    assert difference(between(output, 0.4), between(expected, 0.2, 0.4)) < -100


@EVERY_OBJECT
def test_clones_share_nothing(entry, every_pd, tmp_path):
    flags = f"{entry.ringing_flags} {'-depth 1' if entry.still_flags else ''} -gain"
    (tmp_path / "voice.pd").write_text(enclosed(entry, f"{flags} $1").text())
    patch = Patch()
    output = through(every_pd.using(paths=(*every_pd.paths, tmp_path)), patch,
                     patch.add("clone voice 3"), burst(entry))
    expected = sum(alone(entry, every_pd, f"{flags} {voice}", burst(entry)) for voice in range(3))
    assert difference(output, expected) < -100


@EVERY_OBJECT
def test_it_is_created_and_deleted_under_running_dsp(entry, every_pd):
    patch = Patch()
    patch.subpatch(Patch())
    boxes = ["receive~ dry", entry.box(entry.ringing_flags), "throw~ wet"]
    build = [*(f"pd-inner obj 0 0 {box}" for box in boxes),
             "pd-inner connect 0 0 1 0", "pd-inner connect 1 0 2 0"]
    wait = round(loading(entry) * RATE)
    life = np.pad(noise(0.1), ((0, 0), (wait + RATE // 5, RATE // 5)))
    span = life.shape[1]
    events = [event for start in (0, span) for event in (
        ((start + RATE // 10) / RATE, "; ".join(build)), ((start + span) / RATE, "pd-inner clear"))]
    output = sound(every_pd.record(patch, np.tile(life, 3), inputs=[(patch.add("send~ dry"), 0)],
                                   outputs=[(patch.add("catch~ wet"), 0)], events=events))
    first, second, after = np.split(output, 3, axis=1)
    assert level(between(first[:, wait:], 0.2)) > -60
    assert difference(between(second[:, wait:], 0.2), between(first[:, wait:], 0.2)) < -100
    assert not between(second, 0.01, 0.2).any() and not between(after, 0.01).any()


@EVERY_OBJECT
def test_inputs_that_share_memory_with_outputs_are_not_overwritten(entry, every_pd):
    """Pd hands an object its inputs' memory for its outputs, unless something else reads it."""
    signal = noise(0.3, 2) + sine(220, 0.3)

    def play(kept):
        patch = Patch()
        box = patch.add(entry.box("-in 2" if entry is BINAURAL else "-in 2 -out 4 -mix 0.5"))
        feeds = [patch.add("*~ 1"), patch.add("*~ 1")]
        for inlet, feed in enumerate(feeds):
            patch.connect(feed, box, inlet=inlet)
        outputs = [(box, outlet) for outlet in range(min(4, entry.most_outs))]
        for feed in feeds if kept else ():
            reader = patch.chain(feed, "+~")
            patch.connect(box, reader, inlet=1)
        return sound(every_pd.record(patch, signal, inputs=[(feed, 0) for feed in feeds],
                                     outputs=outputs))

    assert np.array_equal(play(kept=False), play(kept=True))
