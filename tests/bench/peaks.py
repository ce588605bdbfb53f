"""How far the slowest blocks stand above the mean while a performer moves the controls."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from audiofile import Audio
from contenders import Contender, addressed
from gestures import slider, walker
from harness import Event, Pd
from markdown_table import print_table
from patch import BLOCK, Patch
from ticks import quietest, tick_shares

SECONDS = 4
COPIES = 8  # [realtime] counts whole microseconds, too coarse for one instance
PERCENTILE = 99.9
GAP_SECONDS = (0.01, 0.02)
SWEEP_HERTZ = 0.5


def message(control: str, time: float) -> str:
    """A slider goes to and fro; a source walks round a circle 3 m across."""
    angle = 2 * math.pi * SWEEP_HERTZ * time
    if control == "source":
        return walker(1, 3 + 1.5 * math.cos(angle), 4 + 1.5 * math.sin(angle))
    return slider(control, angle)


def streams(controls: Sequence[str]) -> list[Event]:
    """Each control keeps its own uneven pace, the same in every run."""
    random = np.random.default_rng(1)
    events: list[Event] = []
    for control in controls:
        times = np.cumsum(random.uniform(*GAP_SECONDS, round(SECONDS / GAP_SECONDS[0])))
        times = times[times < SECONDS]
        events += zip(times.tolist(), addressed([message(control, time) for time in times]))
    return events


def shares(pd: Pd, contender: Contender, copies: int, events: list[Event]) -> Audio:
    patch = Patch()
    contender.add_copies(patch, copies, patch.chain("noise~", "*~ 0.1"))
    return tick_shares(contender.host(pd), patch, SECONDS, addressed(contender.setup), events)


def mean_and_peak(
    pd: Pd, contender: Contender, controls: Sequence[str], rounds: int
) -> tuple[float, float]:
    """Microseconds a block for one instance. Pd's own work would pad the mean, so it comes off."""
    events = streams(controls)
    overhead = np.median(shares(pd, contender, 0, events))
    ticks = quietest(partial(shares, pd, contender, COPIES, events), rounds)
    blocks = (ticks - overhead) * 1e6 * BLOCK / pd.rate / COPIES
    return float(blocks.mean()), float(np.percentile(blocks, PERCENTILE))


def report(pd: Pd, contenders: Sequence[Contender], rounds: int) -> None:
    movers = [contender for contender in contenders if contender.controls]
    columns = list(dict.fromkeys(control for each in movers for control in each.controls))
    rows = []
    for each in movers:
        ratios = {}
        for control in each.controls:
            mean, peak = mean_and_peak(pd, each, [control], rounds)
            ratios[control] = f"{peak / mean:.1f}"
        mean, peak = mean_and_peak(pd, each, each.controls, rounds)
        rows.append([each.label, *(ratios.get(control, "") for control in columns),
                     f"{peak / mean:.1f}", f"{mean:.1f}", f"{peak:.1f}"])
    print_table(
        f"The {PERCENTILE}th percentile block over the mean block, while a control changes "
        f"every {1000 * GAP_SECONDS[0]:.0f} to {1000 * GAP_SECONDS[1]:.0f} ms:",
        ["object", *(f"`{control}`" for control in columns),
         "all at once", "all: mean, µs", f"all: {PERCENTILE}%, µs"],
        rows,
    )
