"""Write the deken packages into a folder: one for each platform and precision, and the sources.

Beside each go its checksum and object list, as `deken package` would write them. That command is
not used, because Debian 12's fetches its interpreter from the network when it is first run.
"""

from __future__ import annotations

import argparse
import hashlib
import os
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCES = (".ci", ".clang-format", ".clang-tidy", ".flake8", ".github", ".gitignore", "LICENSE",
           "Makefile", "README.md", "docs", "dsp", "externals", "help", "tests", "tools")
HERE = ""  # the platform of the compiler in CC; the others are those of `make FOR=`

# The comments of halls-meta.pd, by their first word.
META = dict(re.findall(r"#X text \d+ \d+ (\S+) (.*?)(?:, f \d+)?;\n",
                       (ROOT / "help/halls-meta.pd").read_text().replace(r" \,", ",")))
CLASSES = sorted(source.stem for source in ROOT.glob("externals/*.c")
                 if "HALLS_EXPORT" in source.read_text())
UNLISTED = ("show",)  # it serves only halls-perform
DESCRIPTIONS = {name: META[name] for name in CLASSES if name not in UNLISTED}
# Each binary, and the one name that it exports.
EXPORTS = {name: name.replace("~", "_tilde") + "_setup"
           for name in sorted([*CLASSES, "halls"])}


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


def package_name(*labels: str) -> str:
    return f"halls[v{META['VERSION']}]({')('.join(labels)}).dek"


def write_package(package: Path, top: Path, files: Iterable[Path]) -> Path:
    with zipfile.ZipFile(package, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(files):
            archive.write(file, "halls" / file.relative_to(top))
    Path(f"{package}.sha256").write_text(hashlib.sha256(package.read_bytes()).hexdigest())
    Path(f"{package}.txt").write_text("".join(f"{name}\t{description}\n"
                                              for name, description in DESCRIPTIONS.items()))
    return package


def write_binary_package(folder: Path, platform: str, floatsize: int) -> Path:
    """Installs afresh, because build/halls may hold files that the sources no longer have."""
    options = f"FOR={platform}", f"FLOATSIZES={floatsize}"
    labels = make(ROOT, "label", *options).partition("label:")[2].splitlines()[0].split()
    with tempfile.TemporaryDirectory() as stage:
        if "needs miniaudio.h" in make(ROOT, "install", f"PDLIBDIR={stage}", *options):
            sys.exit("dist: miniaudio is missing, so no file would open; see docs/building.md")
        top = Path(stage, "halls")
        missing = [name for name in EXPORTS if not any(top.glob(f"{name}.*"))]
        if missing:
            sys.exit(f"dist: {', '.join(missing)} was not built; see docs/building.md")
        return write_package(folder / package_name(*labels), top,
                             [path for path in top.rglob("*") if path.is_file()])


def write_packages(folder: Path, platforms: Sequence[str] = (HERE,),
                   floatsizes: Sequence[int] = (32, 64)) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    for old in folder.glob("halls[[]v*.dek*"):
        old.unlink()
    return [*(write_binary_package(folder, platform, floatsize)
              for platform in platforms for floatsize in floatsizes),
            write_package(folder / package_name("Sources"), ROOT, source_files())]


def set_up(platform: str) -> bool:
    return subprocess.run([ROOT / "tools/setup", f"for-{platform}"]).returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--floatsizes", nargs="+", type=int, default=[32, 64])
    parser.add_argument("--others", nargs="*", default=[], help="platforms besides this one")
    parser.add_argument("--if-possible", action="store_true",
                        help="leave out those whose compiler cannot be installed")
    options = parser.parse_args()
    others = [platform for platform in options.others if set_up(platform)]
    lacking = ", ".join(platform for platform in options.others if platform not in others)
    if lacking and not options.if_possible:
        sys.exit(f"dist: cannot build for {lacking}")
    for written in write_packages(options.folder, [HERE, *others], options.floatsizes):
        print(f"wrote {written}")
    if lacking:
        print(f"dist: left out {lacking}, for lack of what is named above", file=sys.stderr)


if __name__ == "__main__":
    try:
        main()
    except RuntimeError as error:
        sys.exit(f"dist: {error}")
