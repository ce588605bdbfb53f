"""Controls that a slider sends every 10 ms let no tail grow."""

import numpy as np
import pytest

from catalogue import REVERBS, between, noise
from measures import level

STEP = 0.01
JUMPY = {"decay": (0.5, 10), "treble": (0.1, 2), "bass": (0.25, 4), "size": (0.1, 4),
         "depth": (0, 10)}


def together(*streams):
    """One event for each step, as Pd is slow to open a patch with thousands of boxes."""
    return [(step[0][0], "; target ".join(message for _, message in step))
            for step in zip(*streams)]


def jumps(random, name, low, high, seconds):
    """A control that leaps anywhere in its range: at every step, at some, or at few."""
    restlessness = random.choice([1, 0.3, 0.05])
    value = random.uniform(low, high)
    for time in np.arange(0, seconds, STEP):
        if random.random() < restlessness:
            value = random.uniform(low, high)
        yield time, f"{name} {value:.4f}"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("entry", REVERBS, ids=str)
def test_no_jumpy_streams_make_a_tail_grow(entry, pd, seed):
    """The longest decay that they can ask for is 40 s, which loses 3 dB in two seconds.

    `levelcorrect` is off, as it would turn the output up and down with the decay.
    """
    seconds, window = 9, 2
    random = np.random.default_rng(seed)
    events = together(*(jumps(random, name, *ends, seconds) for name, ends in JUMPY.items()))
    output = entry.play(pd, "-levelcorrect 0", noise(0.5, silence=seconds - 0.5), events=events)
    levels = [level(between(output, start, start + window)) for start in range(1, seconds, window)]
    assert np.isfinite(levels[0])
    assert levels == sorted(levels, reverse=True)
