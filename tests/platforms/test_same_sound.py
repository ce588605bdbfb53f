"""Every object sounds on each platform as it does on Linux x86-64.

Fitting a network to a room is a search, which the last bit of a sum can send another way, even
between two x86 processors. So a fitted network must agree in what it is fitted for.
"""

import functools

import numpy as np
import pytest

import pieces
from catalogue import RATE, between
from dist import DESCRIPTIONS
from measures import difference, level, t30
from pieces import VOICES, Voice
from platforms import UNUSUAL, USUAL, WINDOWS, WINDOWS_CLANG, each, native_pd

LIMIT_DB = -100
IMPULSE = np.eye(1, RATE // 2)
FITTING = [machine for machine in USUAL if machine.build.floatsize == 32]  # it is slow to emulate


@functools.cache
def reference_sound(name, floatsize):
    return pieces.play(native_pd(floatsize), name, VOICES[name])


@functools.cache
def reference_match():
    return pieces.match(native_pd(32))


def graft(pd):
    return pieces.play(pd, "convolve~", [Voice("room -tail 80", 1, 2)], IMPULSE)[0]


@functools.cache
def reference_graft():
    return graft(native_pd(32))


def assert_same_room(response, reference):
    """Within a just-noticeable difference: in decay time, and in level early and late."""
    assert t30(response, RATE, 1000) == pytest.approx(t30(reference, RATE, 1000), rel=0.05)
    for span in (0, 0.08), (0.08, None):
        assert abs(level(between(response, *span)) - level(between(reference, *span))) < 1


@each("machine", [*USUAL, *UNUSUAL])
@pytest.mark.parametrize("name", [name for name in DESCRIPTIONS if name.endswith("~")])
def test_the_sound(pd, machine, name):
    references = reference_sound(name, machine.build.floatsize)
    assert all(np.abs(reference).max() > 1e-3 for reference in references)
    differences = {f"{voice.flags} {voice.change}": difference(audio, reference)
                   for voice, audio, reference
                   in zip(VOICES[name], pieces.play(pd, name, VOICES[name]), references)}
    print(f"{machine} {name}: {max(differences.values()):.0f} dB")  # pytest -rP shows it
    assert {voice: db for voice, db in differences.items() if not db < LIMIT_DB} == {}


@each("machine", FITTING)
def test_irmeter_measures_the_same_and_matches_as_well(pd, machine):
    measures, settings = pieces.match(pd)
    their_measures, their_settings = reference_match()
    for line, their_line in zip(measures, their_measures, strict=True):
        (name, *ours), (their_name, *theirs) = line.split(), their_line.split()
        assert name == their_name
        assert difference(np.array(ours, float), np.array(theirs, float)) < LIMIT_DB, name
    assert_same_room(*(native_pd(32).impulse_response("halls/fdn~", 0.6, setup=messages)
                       for messages in (settings, their_settings)))


@each("machine", FITTING)
def test_convolve_grafts_as_good_a_tail(pd, machine):
    assert_same_room(graft(pd), reference_graft())


@each("machine", [machine for machine in UNUSUAL if machine.build in [*WINDOWS, *WINDOWS_CLANG]
                  and machine.processor == "sse2"])
def test_windows_obeys_the_choice_of_instruction_set(pd, machine):
    """SSE2 alone has no fused multiply-add, so it rounds otherwise."""
    fastest = pd.using(env={**pd.env, "HALLS_ISA": ""})
    voices = VOICES["plate~"][:1]
    assert not np.array_equal(*(pieces.play(host, "plate~", voices) for host in (pd, fastest)))
