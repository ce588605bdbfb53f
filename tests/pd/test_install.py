"""The library as a user gets it."""

import shutil
import subprocess
from pathlib import Path

from catalogue import OBJECTS, noise
from harness import BINARIES, Pd

ROOT = Path(__file__).resolve().parents[2]


def test_the_installed_folder_works_with_the_sources_gone(tmp_path):
    sources, library = tmp_path / "sources", tmp_path / "externals"
    shutil.copytree(ROOT, sources, ignore=shutil.ignore_patterns(".git", "build"))
    subprocess.run(["make", "-C", sources, "install", f"PDLIBDIR={library}"], check=True)
    shutil.rmtree(sources)
    for entry in OBJECTS:
        assert (library / "halls" / f"{entry.name}-help.pd").exists()
        for binary in BINARIES.values():
            assert entry.play(Pd(binary, paths=[library]), "", noise(0.1, silence=0.4)).any()
