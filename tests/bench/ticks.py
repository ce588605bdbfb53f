"""Time each of Pd's scheduler ticks in any patch, as a share of a block's time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from audiofile import Audio
from harness import Event, Pd, PdError
from patch import BLOCK, Patch

STOP = "ticks-stop"  # a bang sent here ends the run early, once that tick has been timed
WARM_UP_BLOCKS = 375


def tick_shares(
    pd: Pd, patch: Patch, seconds: float, setup: Sequence[str] = (), events: Iterable[Event] = ()
) -> Audio:
    """One share for each tick, with its messages, clocks and DSP. `patch` serves for one run.

    Messages start with a receiver. Those in `setup` come before an untimed warm-up, and the times
    of `events` count from its end.
    """
    blocks = round(seconds * pd.rate / BLOCK)
    patch.add(f"table ticks {blocks}")
    # A quarter into each block, so that Patch.at_block's messages fall within that block's lap.
    start = patch.chain("loadbang", f"delay {WARM_UP_BLOCKS + 0.25} {BLOCK} samp")
    lap = patch.chain(start, f"delay 1 {BLOCK} samp", f"metro 1 {BLOCK} samp", "trigger b b b")
    stopwatch = patch.chain(start, "realtime")
    store = patch.chain(stopwatch, "tabwrite ticks")
    index = patch.add("float")
    count = patch.chain(index, "+ 1")
    fetch = patch.chain(f"receive {STOP}", f"delay 1 {BLOCK} samp", "array get ticks")
    patch.connect(lap, index, outlet=2)
    patch.connect(lap, stopwatch, outlet=1, inlet=1)
    patch.connect(lap, stopwatch)
    for source, sink in (index, store), (count, index), (count, fetch):
        patch.connect(source, sink, inlet=1)
    patch.chain(fetch, "list prepend ticks", "list trim", "print info")
    patch.chain(fetch, "bang", "delay 0", patch.message("; pd quit"))

    patch.at_block(0, [*setup, "pd dsp 1"])
    for time, message in events:
        patch.at_block(WARM_UP_BLOCKS + round(time * pd.rate) // BLOCK, [message])
    patch.at_block(WARM_UP_BLOCKS + blocks - 1, [f"{STOP} bang"])
    result = pd.run(patch, (WARM_UP_BLOCKS + blocks + 1) * BLOCK / pd.rate)
    if result.errors:
        raise PdError("\n".join(result.errors))
    milliseconds = next(line for line in result.info if line.startswith("ticks ")).split()[1:]
    return np.array(milliseconds, float) * pd.rate / (1000 * BLOCK)


def quietest(run: Callable[[], Audio], rounds: int) -> Audio:
    """Each tick's least share over runs that do the same work, as others can only slow it down."""
    return np.asarray(np.min([run() for _ in range(rounds)], axis=0))
