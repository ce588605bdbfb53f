"""The longest ticks while irmeter works, and while fdn~ designs filters."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from audiofile import Audio
from harness import Pd, PdError
from patch import BLOCK, Box, Patch
from room import add_meter
from ticks import STOP, quietest, tick_shares

LIMIT = 0.25
PATIENCE_SECONDS = 600
MOST_METER_ROUNDS = 3  # each takes seconds
REQUESTS = {"measures": ["bang"], "draws": ["curve curve", "density curve"], "matches": ["match"]}
RANGES = {"bands": (0.3, 9), "tone": (-12, 12)}


def add_running_fdn(patch: Patch, lines: int) -> Box:
    reverb = patch.chain("receive reverb", f"halls/fdn~ -lines {lines}")
    return patch.chain("noise~", "*~ 0.1", reverb)


def meter_ticks(pd: Pd, seconds: int, requests: list[str]) -> Audio:
    """Up to the last `done`, beside a running fdn~ that takes what `match` sends."""
    times = np.arange(seconds * pd.rate) / pd.rate
    response = np.random.default_rng(1).normal(size=len(times)) * 10 ** (-4 * times / seconds)
    patch = Patch()
    with tempfile.TemporaryDirectory() as folder:
        meter, setup = add_meter(patch, response, pd.rate, Path(folder))
        patch.connect(meter, add_running_fdn(patch, 16))
        done = patch.add("route done")
        patch.connect(meter, done, outlet=1)
        count = patch.chain(done, "float 1")
        patch.connect(patch.chain(count, "+ 1"), count, inlet=1)
        patch.chain(count, f"select {len(requests)}", f"send {STOP}")
        events = [(0.0, f"meter {request}") for request in requests]
        shares = tick_shares(pd, patch, PATIENCE_SECONDS, setup, events)
    if len(shares) >= round(PATIENCE_SECONDS * pd.rate / BLOCK):
        raise PdError(f"irmeter did not finish {requests}")
    return shares


def design_ticks(pd: Pd, lines: int, selector: str | None) -> Audio:
    """Ten jagged settings a second for two seconds, or none."""
    patch = Patch()
    add_running_fdn(patch, lines)
    events = []
    if selector:
        settings = np.random.default_rng(1).uniform(*RANGES[selector], (20, 10)).round(2)
        events = [(index / 10, f"reverb {selector} {' '.join(map(str, values))}")
                  for index, values in enumerate(settings)]
    return tick_shares(pd, patch, 2, events=events)


def report(pd: Pd, rounds: int) -> None:
    print(f"Whole ticks, DSP included, in % of a block's time; the limit is {LIMIT:.0%}")
    print(f"{f'each tick, least of {rounds} runs':32}{'median':>9}{'worst':>9}")
    for lines in 16, 64:
        for selector in None, *RANGES:
            shares = quietest(partial(design_ticks, pd, lines, selector), rounds)
            print(f"{f'fdn~, {lines} lines, ' + (selector or 'left alone'):32}"
                  f"{np.median(shares):9.1%}{shares.max():9.1%}", flush=True)
    # irmeter slices its work by the clock, so the same tick does other work in the next run.
    rounds = min(rounds, MOST_METER_ROUNDS)
    headings = "median", "99%", "99.9%", "worst", "ticks"
    print(f"{f'each figure, least of {rounds} runs':32}" + "".join(f"{h:>9}" for h in headings))
    for seconds in 9, 60:
        for name, requests in REQUESTS.items():
            runs = [meter_ticks(pd, seconds, requests) for _ in range(rounds)]
            figures = np.min([np.percentile(run, (50, 99, 99.9, 100)) for run in runs], axis=0)
            print(f"{f'irmeter {name} {seconds} s':32}" + "".join(f"{f:9.1%}" for f in figures)
                  + f"{min(map(len, runs)):9}", flush=True)
