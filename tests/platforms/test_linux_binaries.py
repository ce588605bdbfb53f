"""The Linux binaries ask little enough of the system to load on old boards."""

import re
import subprocess

from dist import EXPORTS
from platforms import LINUX, each

NEWEST_GLIBC = (2, 31)
C_LIBRARY = r"libc\.so\.6|libm\.so\.6|ld-linux[\w-]*\.so\.\d"

pytestmark = each("build", LINUX)


def readelf(option, build, installed):
    return {name: subprocess.check_output(
        ["readelf", "--wide", option, installed(build) / f"{name}.{build.extension}"], text=True)
        for name in EXPORTS}


def test_an_old_glibc_will_do(build, installed):
    for name, printed in readelf("--version-info", build, installed).items():
        needs = re.findall(r"Name: (\S+)", printed)
        assert needs, name
        for need in needs:
            assert re.fullmatch(r"GLIBC_[\d.]+", need), name
            assert tuple(map(int, re.findall(r"\d+", need))) <= NEWEST_GLIBC, name


def test_no_library_is_needed_but_the_c_librarys_own(build, installed):
    for name, printed in readelf("--dynamic", build, installed).items():
        needed = re.findall(r"\(NEEDED\).*\[(.*)\]", printed)
        assert "libc.so.6" in needed, name
        assert [each for each in needed if not re.fullmatch(C_LIBRARY, each)] == [], name


def test_the_setup_function_is_the_only_export(build, installed):
    for name, printed in readelf("--dyn-syms", build, installed).items():
        assert re.findall(r"(?:GLOBAL|WEAK) +\w+ +\d+ (\S+)", printed) == [EXPORTS[name]]
