"""The builds, and the machines that play them: a Pd, and a real or an emulated processor."""

from __future__ import annotations

import dataclasses
import os
import shutil
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pytest

from harness import BINARIES, BUILD, CACHE, Pd, instruction_sets

CHECKS = ("linux", "arm", "windows", "macos")
WINE_ENVIRONMENT = {**os.environ, "WINEPREFIX": str(CACHE / "wine"), "WINEDEBUG": "-all",
                    "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",
                    "DISPLAY": "", "LC_ALL": "C.UTF-8"}
INSTRUCTION_SETS = instruction_sets()


@dataclasses.dataclass(frozen=True)
class Build:
    check: str
    platform: str  # as deken names it
    floatsize: int
    extension: str
    unpackaged: str = ""  # for one that `make dist` does not package, its name in `make FOR=`

    def __str__(self) -> str:
        return f"{self.unpackaged or self.platform}-{self.floatsize}"

    @property
    def package(self) -> Path:
        found, = (BUILD / "packages" / self.check).glob(f"*({self}).dek")
        return found

    def install(self, folder: Path) -> None:
        if self.unpackaged:
            shutil.copytree(BUILD / self.unpackaged / "halls", folder / "halls")
        else:
            with zipfile.ZipFile(self.package) as archive:
                archive.extractall(folder)
        if self.check == "windows" and self.floatsize == 64:
            # This Pd is 0.53, and only from 0.54 has double precision an extension of its own.
            for binary in folder.glob(f"halls/*.{self.extension}"):
                shutil.copy(binary, binary.with_name(binary.name.replace(self.extension, "dll")))


@dataclasses.dataclass(frozen=True)
class Machine:
    build: Build
    processor: str
    pd: Pd

    def __str__(self) -> str:
        return f"{self.build}-{self.processor}"

    @property
    def check(self) -> str:
        return self.build.check


def _both_sizes(check: str, platform: str, single: str, suffix: str = "so",
                unpackaged: str = "") -> list[Build]:
    return [Build(check, platform, 32, single, unpackaged),
            Build(check, platform, 64, f"{platform.lower()}-64.{suffix}", unpackaged)]


AMD64 = _both_sizes("linux", "Linux-amd64", "pd_linux")
ARM64 = _both_sizes("arm", "Linux-arm64", "pd_linux")
ARMV7 = _both_sizes("arm", "Linux-armv7", "pd_linux")
WINDOWS = _both_sizes("windows", "Windows-amd64", "dll", "dll")
WINDOWS_CLANG = _both_sizes("windows", "Windows-amd64", "dll", "dll", "windows-clang")
MACOS = [*_both_sizes("macos", "Darwin-amd64", "pd_darwin", unpackaged="macos-amd64"),
         *_both_sizes("macos", "Darwin-arm64", "pd_darwin", unpackaged="macos-arm64")]
LINUX = [*AMD64, *ARM64, *ARMV7]


def native_pd(floatsize: int) -> Pd:
    return Pd(BINARIES["0.55" if floatsize == 32 else "0.55-double"])


def _on_x86(build: Build, processor: str) -> Machine:
    pd = native_pd(build.floatsize)
    return Machine(build, processor, pd.using(
        binary=shutil.which(pd.binary) or pd.binary,
        launcher=["qemu-x86_64", "-cpu", f"{processor},check=off"]))


def _on_arm(build: Build, processor: str) -> Machine:
    qemu, root = ("qemu-aarch64", "pd-arm64") if build in ARM64 else ("qemu-arm", "pd-armhf")
    binary = CACHE / root / "usr/bin" / ("puredata" if build.floatsize == 32 else "puredata64")
    return Machine(build, processor, Pd(
        str(binary), timeout=600, launcher=[qemu, "-cpu", processor, "-L", str(CACHE / root)]))


def _in_wine(build: Build, instruction_set: str) -> Machine:
    binary = CACHE / "pd-windows" / ("pd.exe" if build.floatsize == 32 else "pd64.exe")
    return Machine(build, instruction_set, Pd(
        str(binary), launcher=["wine"], env={**WINE_ENVIRONMENT, "HALLS_ISA": instruction_set}))


# One for each build, with the kernels that most of its users get.
USUAL = [
    *(Machine(build, "native", native_pd(build.floatsize)) for build in AMD64),
    *(_on_arm(build, "cortex-a53") for build in ARM64),
    *(_on_arm(build, "cortex-a7") for build in ARMV7),
    *(_in_wine(build, INSTRUCTION_SETS[-1]) for build in [*WINDOWS, *WINDOWS_CLANG]),
]
# Both precisions are linked with the same kernels, so one serves to try the rest.
UNUSUAL = [
    _on_x86(AMD64[0], "core2duo"),
    _on_x86(AMD64[0], "SandyBridge"),  # has AVX, but no AVX2
    _on_arm(ARMV7[0], "max,neon=off"),
    *(_in_wine(builds[0], name) for builds in (WINDOWS, WINDOWS_CLANG)
      for name in INSTRUCTION_SETS[:-1]),
]


def each(argument: str, cases: Iterable[Build | Machine]) -> Any:
    """Parametrizes a test, and gives each case to its make target."""
    return pytest.mark.parametrize(argument, [
        pytest.param(case, id=str(case), marks=getattr(pytest.mark, case.check)) for case in cases])
