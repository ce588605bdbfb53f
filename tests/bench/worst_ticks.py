"""The longest ticks while irmeter works, fdn~ designs filters, and convolve~ opens a file."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.ndimage import maximum_filter1d

from audiofile import Audio
from file_ticks import file_rows
from harness import Event, Pd, PdError
from markdown_table import print_table
from patch import BLOCK, Box, Patch
from room import add_meter, analyse
from ticks import STOP, quietest, tick_shares

LIMIT = 0.25
PATIENCE_SECONDS = 600
MOST_METER_ROUNDS = 3  # each takes seconds
HASTE = 4096  # at this many times the rate, irmeter's slice of a tick ends after one step
REQUESTS = {"measures": ["bang"], "draws": ["curve curve", "density curve"], "matches": ["match"]}
RANGES = {"bands": (0.3, 9), "tone": (-12, 12)}


def add_running_fdn(patch: Patch, lines: int) -> Box:
    reverb = patch.chain("receive reverb", f"halls/fdn~ -lines {lines}")
    return patch.chain("noise~", "*~ 0.1", reverb)


def decaying_noise(seconds: int, rate: int) -> Audio:
    times = np.arange(seconds * rate) / rate
    return np.random.default_rng(1).normal(size=len(times)) * 10 ** (-4 * times / seconds)


def meter_ticks(pd: Pd, seconds: int, requests: list[str], haste: int = 1) -> Audio:
    """Up to the last `done`. Unless hastened, a running fdn~ takes what `match` sends."""
    response = decaying_noise(seconds, pd.rate)
    patch = Patch()
    with tempfile.TemporaryDirectory() as folder:
        meter, setup = add_meter(patch, response, pd.rate, Path(folder))
        if haste == 1:
            patch.connect(meter, add_running_fdn(patch, 16))
        done = patch.add("route done")
        patch.connect(meter, done, outlet=1)
        count = patch.chain(done, "float 1")
        patch.connect(patch.chain(count, "+ 1"), count, inlet=1)
        patch.chain(count, f"select {len(requests)}", f"send {STOP}")
        events = [(0.0, f"meter {request}") for request in requests]
        shares = tick_shares(pd.using(rate=pd.rate * haste), patch, PATIENCE_SECONDS / haste,
                             setup, events)
    if len(shares) >= round(PATIENCE_SECONDS * pd.rate / BLOCK):
        raise PdError(f"irmeter did not finish {requests}")
    return shares / haste


def longest_step(pd: Pd, seconds: int, requests: list[str], rounds: int) -> float:
    """The most by which irmeter can overrun its slice, from runs of one step a tick.

    Two steps share a tick if the clock has not moved, which shifts the rest of that run. So each
    tick first takes the longest of its neighbours, lest a long step hide behind a short one.
    """
    runs = [meter_ticks(pd, seconds, requests, HASTE) for _ in range(rounds)]
    shortest, longest = min(map(len, runs)), max(map(len, runs))
    width = 2 * (longest - shortest + 1) + 1
    return float(np.min([maximum_filter1d(run, width)[:shortest] for run in runs], axis=0).max())


def changes(pd: Pd) -> dict[str, list[Event]]:
    """Jagged settings, ten a second, and all that a match sends, in one tick."""
    events: dict[str, list[Event]] = {"left alone": []}
    for selector, (least, most) in RANGES.items():
        settings = np.random.default_rng(1).uniform(least, most, (20, 10)).round(2)
        events[selector] = [(index / 10, f"reverb {selector} {' '.join(map(str, values))}")
                            for index, values in enumerate(settings)]
    matched = analyse(pd, decaying_noise(9, pd.rate), pd.rate, match=True)
    events["a whole match"] = [(0.1, f"reverb {message}") for message in matched.messages]
    return events


def design_ticks(pd: Pd, lines: int, events: list[Event]) -> Audio:
    patch = Patch()
    add_running_fdn(patch, lines)
    return tick_shares(pd, patch, 2, events=events)


def design_rows(pd: Pd, rounds: int) -> Iterator[list[str]]:
    scripts = changes(pd)
    for lines in 16, 64:
        for name, events in scripts.items():
            shares = quietest(partial(design_ticks, pd, lines, events), rounds)
            yield [f"{lines} lines, {name}", f"{np.median(shares):.1%}", f"{shares.max():.1%}"]


def meter_rows(pd: Pd, rounds: int) -> Iterator[list[str]]:
    for seconds in 9, 60:
        for name, requests in REQUESTS.items():
            runs = [meter_ticks(pd, seconds, requests) for _ in range(rounds)]
            figures = np.min([np.percentile(run, (50, 99, 99.9, 100)) for run in runs], axis=0)
            yield [f"{name} {seconds} s", *(f"{figure:.1%}" for figure in figures),
                   f"{longest_step(pd, seconds, requests, rounds):.1%}", str(min(map(len, runs)))]


def report(pd: Pd, rounds: int) -> None:
    print_table(
        f"Whole ticks, DSP included, as a share of a block's time; the limit is {LIMIT:.0%}. "
        f"Each tick is the least of {rounds} runs:",
        ["fdn~", "median", "worst"],
        design_rows(pd, rounds),
    )
    # irmeter slices its work by the clock, so the same tick does other work in the next run.
    rounds = min(rounds, MOST_METER_ROUNDS)
    print_table(
        "Undisturbed, a tick takes at most irmeter's slice of 10% and the longest step. "
        f"Each figure is the least of {rounds} runs:",
        ["irmeter", "median", "99%", "99.9%", "worst", "step", "ticks"],
        meter_rows(pd, rounds),
    )
    print_table(
        "The messages and clocks of each tick in a live Pd, from `open` until `ready`, in ms. "
        f"Each figure is the least of {rounds} runs:",
        ["convolve~ opens", "median", "99%", "worst", "until ready"],
        file_rows(pd, rounds),
    )
