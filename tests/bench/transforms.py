"""The convolver's Fourier transform beside FFTW's."""

from __future__ import annotations

import subprocess
from pathlib import Path

import numpy as np

from harness import BUILD
from linking import link_with_dsp
from markdown_table import print_table


def report(rounds: int) -> None:
    program = link_with_dsp(Path(__file__).resolve().with_suffix(".c"), BUILD, "-lfftw3f")
    runs = [subprocess.check_output([program], text=True).splitlines() for _ in range(rounds)]
    best = np.min([np.loadtxt(lines[1:]) for lines in runs], axis=0)
    print_table(
        "Real samples to their spectrum and back, on each instruction set, over FFTW's time:",
        ["samples", "FFTW, µs", *runs[0][0].split()[2:]],
        ([f"{samples:.0f}", f"{fftw / 1000:.3g}", *(f"{time / fftw:.2f}" for time in ours)]
         for samples, fftw, *ours in best),
    )
