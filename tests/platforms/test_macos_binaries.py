"""What can be told of the bundles for macOS without running them."""

import os
import re
import subprocess
from pathlib import Path

from dist import EXPORTS
from harness import CACHE
from platforms import MACOS, each, native_pd

SDK = Path(os.environ.get("MACOS_SDK") or CACHE / "macos-sdk")
CPUS = {"Darwin-amd64": ("X86_64", "10.9"), "Darwin-arm64": ("ARM64", "11.0")}

pytestmark = each("build", MACOS)


def inspect(build, installed, *command):
    return {name: subprocess.check_output(
        [*command, installed(build) / f"{name}.{build.extension}"], text=True) for name in EXPORTS}


def test_each_is_a_bundle_for_its_processor_and_an_old_system(build, installed):
    cpu, oldest = CPUS[build.platform]
    headers = inspect(build, installed, "llvm-objdump", "--macho", "--private-headers")
    for name, printed in headers.items():
        assert re.search(rf"MH_MAGIC_64 +{cpu} +ALL +\w+ +BUNDLE", printed), name
        assert re.search(r"^ *(?:minos|version) (\S+)", printed, re.MULTILINE)[1] == oldest, name
        assert re.findall(r"^ *name (\S+)", printed, re.MULTILINE) == \
            ["/usr/lib/libSystem.B.dylib"], name
        assert cpu != "ARM64" or "LC_CODE_SIGNATURE" in printed, name  # or macOS refuses it


def test_the_setup_function_is_the_only_export(build, installed):
    for name, printed in inspect(build, installed, "llvm-nm", "-gjU").items():
        assert printed.split() == [f"_{EXPORTS[name]}"]


def test_nothing_is_undefined_but_pds_and_the_systems(build, installed):
    """Pd exports the same interface on Linux."""
    pds = subprocess.check_output(["llvm-nm", "-DjU", native_pd(build.floatsize).binary], text=True)
    known = {*(f"_{symbol}" for symbol in pds.split()),
             *re.findall(r"[\w$]+", (SDK / "usr/lib/libSystem.tbd").read_text())}
    for name, printed in inspect(build, installed, "llvm-nm", "-ju").items():
        undefined = set(printed.split())
        assert ("_class_new64" if build.floatsize == 64 else "_class_new") in undefined, name
        assert undefined - known == set(), name


def test_it_loads_in_a_pd_without_multichannel_signals(build, installed):
    for name, printed in inspect(build, installed, "llvm-nm", "-mu").items():
        assert all("weak" in line for line in printed.splitlines() if "setmultiout" in line), name
