"""What opening a file adds to a tick. Pd runs live, since under -batch it waits for the file."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from audiofile import Audio
from harness import Pd, PdError
from patch import BLOCK, Patch

PATIENCE_SECONDS = 60
FIRST_BLOCK = 150
# Seconds, channels, rate, container and coding.
FILES = {"3 s of stereo WAV": (3, 2, 48000, "WAV", "PCM_24"),
         "3 s of true stereo FLAC at 96 kHz": (3, 4, 96000, "FLAC", "PCM_24"),
         "10 minutes of stereo WAV": (600, 2, 48000, "WAV", "PCM_16")}


def opening_ticks(pd: Pd, path: Path) -> Audio:
    """Milliseconds. A live Pd sleeps after each tick's DSP, so the stopwatch stops before that."""
    patch = Patch()
    target = patch.chain("noise~", "*~ 0.1", patch.chain("receive target", "halls/convolve~"))
    every_tick = f"metro 1 {BLOCK} samp"
    stopwatch = patch.chain("loadbang", f"delay {FIRST_BLOCK + 0.1} {BLOCK} samp", every_tick,
                            "realtime")
    stop = patch.chain("loadbang", f"delay {FIRST_BLOCK + 0.9} {BLOCK} samp", every_tick)
    patch.connect(stop, stopwatch, inlet=1)
    patch.add("text define ticks")
    patch.chain(stopwatch, "text set ticks 1e+09")
    ready = patch.add("route ready")
    patch.connect(target, ready, outlet=2)
    report = patch.chain(ready, "delay 5", patch.message("line 0, bang ; pd quit"))
    patch.chain(report, "text sequence ticks", "print info")
    patch.at_block(0, ["pd dsp 1"])
    patch.at_block(FIRST_BLOCK, [f"target open {path}"])
    result = pd.using(flags=["-nobatch"]).run(patch, PATIENCE_SECONDS)
    if result.errors or not result.info:
        raise PdError(f"convolve~ did not open {path}: {result.errors}")
    return np.array([line.split()[-1] for line in result.info], float)


def file_rows(pd: Pd, rounds: int) -> Iterator[list[str]]:
    for name, (seconds, channels, rate, container, coding) in FILES.items():
        second = np.random.default_rng(1).integers(-3000, 3000, (rate, channels), np.int16)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "room")
            soundfile.write(path, np.tile(second, (seconds, 1)), rate, coding, format=container)
            runs = [opening_ticks(pd, path) for _ in range(rounds)]
        figures = np.min([np.percentile(run, (50, 99, 100)) for run in runs], axis=0)
        yield [name, *(f"{figure:.2f}" for figure in figures),
               f"{1000 * min(map(len, runs)) * BLOCK / pd.rate:.0f}"]
