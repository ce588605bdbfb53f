"""Build a small C program on the library's own code, for a test or the benchmark."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LIBRARY = "build/unit/plain/libdsp.a"


def link_with_dsp(source: Path, folder: Path, *libraries: str) -> Path:
    program = folder / source.stem
    subprocess.run(["make", "-s", "-f", "tests/unit/unit.mk", LIBRARY], cwd=ROOT, check=True)
    subprocess.run([os.environ.get("CC", "cc"), "-O2", "-I.", str(source), LIBRARY, *libraries,
                    "-lm", "-o", str(program)], cwd=ROOT, check=True)
    return program
