"""modelay~ holds its echoes, and ducks them."""

import numpy as np
import pytest

from catalogue import MODELAY, RATE, between, delayed, noise, sine, sound
from measures import click, difference, level


def test_a_frozen_echo_is_the_same_after_three_minutes_and_lets_nothing_in(pd):
    rate = 8000
    output = MODELAY.play(pd.using(rate=rate), "-preset echo -beats 1 -interp allpass", noise(30),
                          events=[(1, "freeze 1")])[0]
    assert level(output[-rate:]) == pytest.approx(level(output[rate // 2:rate]), abs=2)
    assert np.array_equal(output[-rate:], output[2 * rate:3 * rate])


@pytest.mark.parametrize("flags, period", [
    ("100", 100), ("100 -feedback -0.5", 200), ("100.004 -decay 1 -lowdamping 300", 100),
    ("100 -mode allpass -feedback 0.5", 100), ("100 -feedback 0.6 -cross 0.3", 100),
    ("-beats 0.2 0.1 -feedback 0.6 -cross 0.7", 150), ("100 -preset chorus -update 9", 100),
])
def test_every_kind_of_loop_freezes_at_its_level_whatever_is_sent(pd, flags, period):
    events = [(1, "freeze 1"), (1.5, "delay 33"), (1.6, "tempo 70"), (1.7, "beats 1"),
              (1.8, "preset flanger")]
    output = sound(pd.render(MODELAY.box(f"{flags} -out 2"), noise(3), events=events))
    frozen = between(output, 1.2, 1.2 + period / 1000)
    assert level(frozen) == pytest.approx(level(between(output, 0.6, 1)), abs=2)
    assert difference(between(output, 2.4, 2.4 + period / 1000), frozen) < -100


def test_it_freezes_at_the_length_that_the_signal_inlet_gave(pd):
    steering = np.where(np.arange(2 * RATE) < 1.1 * RATE, 60, 5)
    output = sound(pd.render(MODELAY.box("10"), np.vstack([noise(2), steering]), 1,
                             events=[(1, "freeze 1")]))
    assert difference(between(output, 1.2), between(delayed(output, 70), 1.2)) < -120
    assert level(between(output, 1.2)) > -22


@pytest.mark.parametrize("flags", ["123", "-preset echo", "-preset flanger", "-beats 0.3 -decay 9"])
def test_neither_the_seam_nor_the_thaw_clicks(pd, flags):
    events = [(0.8, "freeze 1"), (1.5, "tempo 90"), (2, "freeze 0")]
    assert click(MODELAY.play(pd, flags, sine(220, 3), events=events), RATE, 0.7) < -80


def test_what_waited_holds_after_the_thaw(pd):
    signal = noise(2)
    events = [(0.5, "freeze 1"), (0.6, "tempo 100"), (1, "freeze 0")]
    output = MODELAY.play(pd, "-beats 0.5", signal, events=events)
    assert difference(between(output, 1.4), between(delayed(signal, 300), 1.4)) < -100


@pytest.mark.parametrize("threshold, down", [(-40, 12), (-3, 0)])
def test_duck_lowers_the_echo_while_the_input_is_loud(pd, threshold, down):
    signal = noise(1, silence=0.6)
    output = MODELAY.play(pd, f"500 -duck 12 -release 100 -threshold {threshold}", signal)
    echo = delayed(signal, 500)
    assert difference(between(output, 0.5, 1), 10 ** (-down / 20) * between(echo, 0.5, 1)) < -80
    assert difference(between(output, 1.2), between(echo, 1.2)) < -80


def test_with_a_key_it_ducks_to_that_alone(pd):
    signal = noise(1)
    key = signal * (np.arange(RATE) > RATE / 2)
    output = sound(pd.render(MODELAY.box("50 -duck 20 -key"),
                             np.vstack([signal, 0 * signal, key]), 1))
    echo = delayed(signal, 50)
    assert difference(between(output, 0, 0.5), between(echo, 0, 0.5)) < -80
    assert difference(between(output, 0.6), 0.1 * between(echo, 0.6)) < -80
