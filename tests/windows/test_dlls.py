"""What can be told of the cross-compiled DLLs without running them."""

import re
import subprocess

import pytest

from dist import DESCRIPTIONS, ROOT

HOSTS = {"dll": "pd.dll", "windows-amd64-64.dll": "pd64.dll"}
SYSTEM = {"kernel32.dll", "msvcrt.dll"}
BUILT = [name for name in DESCRIPTIONS if name != "binaural~"]  # Debian has no libmysofa for mingw

pytestmark = [pytest.mark.parametrize("name", BUILT),
              pytest.mark.parametrize("extension", HOSTS)]


def objdump(option, name, extension):
    path = ROOT / "build/windows/halls" / f"{name}.{extension}"
    return subprocess.check_output(["x86_64-w64-mingw32-objdump", option, path], text=True)


def test_the_setup_function_is_the_only_export(name, extension):
    table = objdump("-p", name, extension).split("[Ordinal/Name Pointer] Table\n")[1]
    exports = [line.split()[-1] for line in table.split("\n\n")[0].splitlines()]
    assert exports == [name.replace("~", "_tilde") + "_setup"]


def test_only_pd_and_the_system_are_imported(name, extension):
    headers = objdump("-p", name, extension)
    assert {dll.lower() for dll in re.findall(r"DLL Name: (\S+)", headers)} - SYSTEM \
        == {HOSTS[extension]}
    assert re.search(r"\bclass_new\w*", headers)[0] == \
        ("class_new" if extension == "dll" else "class_new64")


def test_no_wide_vector_needs_an_aligned_stack(name, extension):
    """Windows aligns the stack to 16 bytes, and GCC does not align it further."""
    code = objdump("-d", name, extension)
    assert "%ymm" in code
    assert re.findall(r"vmov(?:ap[sd]|dqa\d*) .*%[yz]mm.*", "\n".join(
        re.findall(r"vmov.*\(%r[sb]p.*", code))) == []
