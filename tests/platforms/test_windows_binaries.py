"""What the DLLs need and offer, which wine alone would not show."""

import re
import subprocess

from dist import EXPORTS
from platforms import WINDOWS, WINDOWS_CLANG, each

SYSTEM = {"kernel32.dll", "msvcrt.dll"}


def objdump(option, name, build, installed):
    path = installed(build) / f"{name}.{build.extension}"
    return subprocess.check_output(["x86_64-w64-mingw32-objdump", option, path], text=True)


@each("build", [*WINDOWS, *WINDOWS_CLANG])
def test_the_setup_function_is_the_only_export(build, installed):
    for name, setup in EXPORTS.items():
        table = objdump("-p", name, build, installed).split("[Ordinal/Name Pointer] Table\n")[1]
        assert [line.split()[-1] for line in table.split("\n\n")[0].splitlines()] == [setup]


@each("build", [*WINDOWS, *WINDOWS_CLANG])
def test_only_pd_and_the_system_are_imported(build, installed):
    size = "64" if build.floatsize == 64 else ""
    for name in EXPORTS:
        headers = objdump("-p", name, build, installed)
        assert {dll.lower() for dll in re.findall(r"DLL Name: (\S+)", headers)} - SYSTEM \
            == {f"pd{size}.dll"}, name
        assert re.search(r"\bclass_new\w*", headers)[0] == f"class_new{size}", name


@each("build", WINDOWS)
def test_no_wide_vector_needs_an_aligned_stack(build, installed):
    """Windows aligns the stack to 16 bytes, and GCC does not align it further."""
    code = objdump("-d", "halls", build, installed)  # has the code of every object
    assert "%ymm" in code
    assert re.findall(r"vmov(?:ap[sd]|dqa\d*) .*%[yz]mm.*", "\n".join(
        re.findall(r"vmov.*\(%r[sb]p.*", code))) == []
