"""Compile reverbs from Faust's libraries into Pd externals, tuned for this CPU."""

from __future__ import annotations

import functools
import os
import subprocess
from pathlib import Path

from harness import BUILD, PdError

FOLDER = BUILD / "faust"
OPTIMISE = ("-O3", "-march=native", "-ffast-math")


@functools.cache
def build_external(box: str, process: str) -> Path:
    """Returns its folder. Each run builds it anew, as the CPU or Faust may have changed."""
    name = box.removesuffix("~")
    FOLDER.mkdir(parents=True, exist_ok=True)
    (FOLDER / f"{name}.dsp").write_text(f'import("stdfaust.lib"); process = {process};\n')
    _run("faust", "-i", "-a", "puredata.cpp", "-cn", name, f"{name}.dsp", "-o", f"{name}.cpp")
    _run(os.environ.get("CXX", "g++"), *OPTIMISE, "-shared", "-fPIC", "-I/usr/include/pd",
         f"-Dmydsp={name}", f"{name}.cpp", "-o", f"{box}.pd_linux")
    return FOLDER


def _run(*command: str) -> None:
    try:
        subprocess.run(command, cwd=FOLDER, check=True, capture_output=True, text=True)
    except OSError as error:
        raise PdError(f"cannot start {command[0]}: {error.strerror}") from error
    except subprocess.CalledProcessError as error:
        raise PdError(f"{command[0]} failed:\n{error.stderr[-2000:]}") from error
