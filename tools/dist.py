"""Write the deken packages into a folder: Linux in each precision, and the sources.

Beside each go its checksum and object list, as `deken package` would write them. That command is
not used, because Debian 12's fetches its interpreter from the network when it is first run.
"""

from __future__ import annotations

import hashlib
import os
import platform
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCES = (".ci", ".clang-format", ".clang-tidy", ".flake8", ".gitignore", "LICENSE", "Makefile",
           "README.md", "docs", "dsp", "externals", "help", "tests", "tools")
CPUS = {"x86_64": "amd64", "aarch64": "arm64", "i686": "i386", "armv7l": "armv7", "armv6l": "armv6"}

# The comments of halls-meta.pd, by their first word.
META = dict(re.findall(r"#X text \d+ \d+ (\S+) (.*?)(?:, f \d+)?;\n",
                       (ROOT / "help/halls-meta.pd").read_text().replace(r" \,", ",")))
DESCRIPTIONS = {name: META[name] for name in sorted(
    source.stem for source in ROOT.glob("externals/*.c") if "HALLS_EXPORT" in source.read_text())}


def make(folder: Path, *arguments: str) -> str:
    """Runs a make of its own, without the options of one that may have started this program."""
    environment = {name: value for name, value in os.environ.items()
                   if name not in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "DESTDIR")}
    process = subprocess.run(["make", "-s", "-C", folder, *arguments], env=environment, text=True,
                             stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if process.returncode:
        raise RuntimeError(f"make {' '.join(arguments)} failed:\n{process.stdout}")
    return process.stdout


def source_files() -> list[Path]:
    """Goes by name, since the sources need not be a git checkout."""
    paths = [path for name in SOURCES for path in (ROOT / name, *(ROOT / name).rglob("*"))]
    return [path for path in paths
            if path.is_file() and "__pycache__" not in path.relative_to(ROOT).parts]


def write_package(folder: Path, kind: str, top: Path, files: Iterable[Path]) -> Path:
    package = folder / f"halls[v{META['VERSION']}]({kind}).dek"
    with zipfile.ZipFile(package, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(files):
            archive.write(file, "halls" / file.relative_to(top))
    Path(f"{package}.sha256").write_text(hashlib.sha256(package.read_bytes()).hexdigest())
    Path(f"{package}.txt").write_text("".join(f"{name}\t{description}\n"
                                              for name, description in DESCRIPTIONS.items()))
    return package


def write_binary_package(folder: Path, floatsize: int) -> Path:
    """Installs afresh, because build/halls may hold files that the sources no longer have."""
    cpu = CPUS.get(platform.machine(), platform.machine())
    with tempfile.TemporaryDirectory() as stage:
        make(ROOT, "install", f"PDLIBDIR={stage}", f"FLOATSIZES={floatsize}")
        top = Path(stage, "halls")
        missing = [name for name in DESCRIPTIONS if not any(top.glob(f"{name}.*"))]
        if missing:
            sys.exit(f"dist: {', '.join(missing)} was not built; see docs/building.md")
        return write_package(folder, f"Linux-{cpu}-{floatsize}", top, top.iterdir())


def write_packages(folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    for old in folder.glob("halls[[]v*.dek*"):
        old.unlink()
    return [write_binary_package(folder, 32), write_binary_package(folder, 64),
            write_package(folder, "Sources", ROOT, source_files())]


if __name__ == "__main__":
    if platform.system() != "Linux":
        sys.exit("dist: the packages are made on Linux; here, use make install and deken package")
    for written in write_packages(Path(sys.argv[1])):
        print(f"wrote {written}")
