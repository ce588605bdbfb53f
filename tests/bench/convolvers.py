"""convolve~ beside other convolvers, in stereo: error, latency, cost and the slowest blocks."""

from __future__ import annotations

import contextlib
import functools
import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve

from audiofile import Audio
from contenders import REFERENCE, Contender, addressed
from harness import BUILD, Pd, PdError
from markdown_table import print_table
from patch import BLOCK, Box, Patch
from peaks import PERCENTILE
from ticks import quietest, tick_shares
from timing import COPIES, FOUR_LANES, WARM_UP_BLOCKS, Trial, costs, narrow_sets

HERE = Path(__file__).resolve().parent
FOLDER = BUILD / "convolvers"
RATE = 48000
SIDES = ("left", "right")
LOADING_SECONDS = 3
TIMED_SECONDS = 3  # two periods of the longest partition
WORST_ERROR_DB = -80  # beyond this, a contender is wrongly set


@functools.cache
def response(seconds: int) -> Audio:
    """Noise that falls by 60 dB. It is left in FOLDER, for [soundfiler]."""
    fall = np.logspace(-2, -5, seconds * RATE)
    samples = (np.random.default_rng(1).normal(size=(len(SIDES), len(fall))) * fall).astype("<f4")
    samples.T.tofile(FOLDER / f"response{seconds}")
    return samples.astype(float)


@dataclass(frozen=True)
class Convolver(Contender):
    seconds: int = 2
    latency: int = 0
    is_ours: bool = False
    has_threads: bool = False
    loading_seconds: int = LOADING_SECONDS

    @property
    def filling_seconds(self) -> int:
        """Ours costs less until it has heard as much sound as the response is long."""
        return self.loading_seconds + self.seconds if self.is_ours else 0

    def host(self, pd: Pd) -> Pd:
        return pd.using(paths=[*pd.paths, HERE, FOLDER])

    def add_arrays(self, patch: Patch) -> None:
        for side, samples in zip(SIDES, response(self.seconds)):
            patch.add(f"table {side} {len(samples)}")
        read = patch.message(f"read -raw 0 2 4 l response{self.seconds} {' '.join(SIDES)}")
        patch.chain("loadbang", read, "soundfiler")

    def add_copies(self, patch: Patch, copies: int, source: Box) -> None:
        self.add_arrays(patch)
        super().add_copies(patch, copies, source)


def ours(seconds: int) -> Convolver:
    return Convolver("convolve~", f"halls/convolve~ -max {1000 * seconds}", seconds=seconds,
                     setup=("mix 1", "normalize 0", "set left right"), is_ours=True)


def tailed(seconds: int) -> Convolver:
    return replace(ours(seconds), name="convolve~, `tail 120`", loading_seconds=20,
                   setup=("tail 120", *ours(seconds).setup))


def zita(seconds: int) -> Convolver:
    return Convolver("zita-convolver", "zitaconvolver~ left right", seconds=seconds,
                     has_threads=True)


def partconv(seconds: int, size: int) -> Convolver:
    return Convolver(f"partconv~ {size}", f"partconv-pair~ left right {size}", seconds=seconds,
                     latency=size - BLOCK)


# partconv~ cuts a response off after 256 partitions, so 512 and 4096 are the least that serve.
CONVOLVERS = (ours(2), tailed(2), zita(2), partconv(2, 512), partconv(2, 4096),
              ours(20), zita(20), partconv(20, 4096))


def build_zita() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    subprocess.run([os.environ.get("CXX", "g++"), "-O2", "-shared", "-fPIC", "-I/usr/include/pd",
                    str(HERE / "zitaconvolver.cpp"), "-lzita-convolver",
                    "-o", str(FOLDER / "zitaconvolver~.pd_linux")], check=True)


@contextlib.contextmanager
def on_one_core() -> Iterator[None]:
    """So that the clock counts the work of every thread."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def error_db(pd: Pd, each: Convolver) -> float:
    """Against SciPy's convolution. partconv~ can put out garbage for one response's length."""
    burst = np.random.default_rng(2).uniform(-0.5, 0.5, (len(SIDES), RATE)).astype("f4")
    exact = fftconvolve(burst.astype(float), response(each.seconds), axes=1)
    exact = np.pad(exact, ((0, 0), (each.latency, 0)))
    patch = Patch()
    each.add_arrays(patch)
    box = patch.chain("receive controls", each.box)
    ports = [(box, port) for port in range(len(SIDES))]
    result = each.host(pd).record(
        patch, np.pad(burst, ((0, 0), (0, exact.shape[1] - RATE))), inputs=ports, outputs=ports,
        setup=addressed(each.setup), settle=LOADING_SECONDS + each.seconds)
    error = 20 * np.log10(np.linalg.norm(result.audio - exact) / np.linalg.norm(exact))
    if result.errors or not error < WORST_ERROR_DB:
        raise PdError("\n".join([f"{each.name} is out by {error:.0f} dB", *result.errors]))
    return float(error)


def steady_ticks(pd: Pd, each: Convolver, copies: int) -> Audio:
    """Loading goes by the clock, so a `clear` after it puts every run and copy in step."""
    patch = Patch()
    each.add_copies(patch, copies, patch.chain("noise~", "*~ 0.1"))
    events = [(float(each.loading_seconds), "controls clear")] if each.is_ours else []
    shares = tick_shares(each.host(pd), patch, each.filling_seconds + TIMED_SECONDS,
                         addressed(each.setup), events)
    return shares[-TIMED_SECONDS * RATE // BLOCK:]


def peak_over_mean(pd: Pd, each: Convolver, rounds: int) -> str:
    if each.has_threads:  # offline, its blocks wait for work that would be done meanwhile
        return ""
    copies = COPIES if each.is_ours else 1  # one of ours is too quick for [realtime]
    ticks = quietest(functools.partial(steady_ticks, pd, each, copies), rounds)
    ticks -= np.median(steady_ticks(pd, each, 0))
    return f"{np.percentile(ticks, PERCENTILE) / ticks.mean():.1f}"


def trials_of(each: Convolver) -> list[Trial]:
    warm_up = WARM_UP_BLOCKS + each.filling_seconds * RATE // BLOCK
    return [Trial(each, copies=1, isa=isa, warm_up=warm_up)
            for isa in ["", *(narrow_sets() if each.is_ours else [])]]


def report(pd: Pd, rounds: int) -> None:
    pd = pd.using(rate=RATE)
    build_zita()
    errors = {each: "" if "tail 120" in each.setup else f"{error_db(pd, each):.0f}"
              for each in CONVOLVERS}
    reference = Trial(REFERENCE)
    with on_one_core():
        cost = costs(pd, [reference, *(trial for each in CONVOLVERS for trial in trials_of(each))],
                     rounds)
    rows = []
    for each in CONVOLVERS:
        times = [cost[trial] for trial in trials_of(each)]
        ratios = [f"{time / cost[reference]:.2f}" for time in times]
        rows.append([each.label, f"{each.seconds} s", str(each.latency), errors[each],
                     f"{times[0]:.0f}", *[*ratios, ""][:2], peak_over_mean(pd, each, rounds)])
    print_table(
        f"One stereo convolver, fed with noise; {REFERENCE.label} takes {cost[reference]:.0f} ns:",
        ["object", "response", "latency, samples", "error, dB", "ns a sample",
         f"over {REFERENCE.label}", FOUR_LANES, f"{PERCENTILE}% block over mean"],
        rows,
    )
