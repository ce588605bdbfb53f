"""The library as a user gets it: from a deken package, from the sources package, or from git."""

import fcntl
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import dist
from catalogue import OBJECTS, RATE, noise, sound
from dist import DESCRIPTIONS, EXPORTS, META, ROOT, make
from harness import BINARIES
from heads import KEMAR
from measures import difference, t30
from packages import PLUGIN, files_in, help_files
from patch import Patch
from rooms import JUDGED, ask, decay

KINDS = ("32", "64", "Sources")
BUILT = list(EXPORTS)


class DeclaringPatch(Patch):
    """Has [declare -path halls], which Pd saves as a box and as a line that it reads first."""

    def text(self):
        self.add("declare -path halls")
        return super().text().replace("\n", "\n#X declare -path halls;\n", 1)


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Fills a folder the first time that any of pytest's workers asks for it."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def filled(fill):
        folder, done = shared / fill.__name__, shared / f"{fill.__name__}.done"
        with open(shared / f"{fill.__name__}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not done.exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                fill(folder)
                done.touch()
        return folder
    return filled


@pytest.fixture(scope="session")
def packages(once):
    folder = once(dist.write_packages)
    return {kind: next(folder.glob(f"*{kind}).dek")) for kind in KINDS}


def deken_install(package, folder):
    script = ROOT / "tests/support/deken_install.tcl"
    printed = subprocess.check_output(["tclsh", script, PLUGIN, package, folder], text=True)
    return dict(line.split(" ", 1) for line in printed.splitlines())


def build_and_remove(sources, library, *options):
    assert "warning" not in make(sources, "install", f"PDLIBDIR={library}", *options)
    shutil.rmtree(sources)


@pytest.fixture(scope="session")
def from_deken(once, packages):
    def unpacked(folder):
        for size in ("32", "64"):
            (folder / size).mkdir()
            deken_install(packages[size], folder / size)
    return once(unpacked)


@pytest.fixture(scope="session")
def from_sources(once, packages):
    """Built with Clang, which is the compiler of macOS."""
    def built(folder):
        deken_install(packages["Sources"], folder)
        build_and_remove(folder / "halls", folder / "externals", "CC=clang")
    return once(built) / "externals"


@pytest.fixture(scope="session")
def from_git(once):
    """The repository is made here, so that it holds these very sources, checkout or not."""
    def cloned(folder):
        origin = folder / "origin"
        git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost",
               "-c", "commit.gpgsign=false", f"--git-dir={origin}", f"--work-tree={ROOT}"]
        subprocess.run(["git", "init", "-q", "--bare", origin], check=True)
        subprocess.run([*git, "add", *dist.SOURCES], cwd=ROOT, check=True)
        subprocess.run([*git, "commit", "-qm", "Add the sources"], check=True)
        subprocess.run(["git", "clone", "-q", origin.as_uri(), folder / "clone"], check=True)
        shutil.rmtree(origin)
        build_and_remove(folder / "clone", folder / "externals")
    return once(cloned) / "externals"


@pytest.fixture(params=["from_deken", "from_sources", "from_git"])
def stranger(request, every_pd, tmp_path):
    """A Pd with no search path, and a new home with the library in a standard place."""
    folder = request.getfixturevalue(request.param)
    if request.param == "from_deken":
        folder /= "64" if every_pd.binary == BINARIES["0.55-double"] else "32"
    (tmp_path / "pd-externals").symlink_to(folder)
    return every_pd.using(paths=[], env={"HOME": str(tmp_path)})


@pytest.mark.parametrize("kind", KINDS)
def test_deken_understands_the_package(packages, kind, tmp_path):
    package = packages[kind]
    assert re.fullmatch(r"\d+\.\d+\.\d+", META["VERSION"])
    assert deken_install(package, tmp_path) == {
        "name": "halls", "version": META["VERSION"], "extracted": "1",
        "suits32": str(int(kind == "32")), "suits64": str(int(kind == "64")),
        "sha256": Path(f"{package}.sha256").read_text()}
    assert os.listdir(tmp_path) == ["halls"]
    listed = [line.split("\t")[0] for line in Path(f"{package}.txt").read_text().splitlines()]
    assert listed == sorted(["binaural~", "convolve~", "irmeter", "scenes",
                             *(each.name for each in OBJECTS)])


@pytest.mark.parametrize("size, ending", [("32", "pd_linux"), ("64", r"linux-\w+-64\.so")])
def test_a_binary_package_has_the_patches_and_one_precision(from_deken, size, ending):
    files = files_in(from_deken / size / "halls")
    data = {"LICENSE", "halls-meta.pd", KEMAR.name, "binaural-credits.txt", *help_files()}
    assert data <= files
    assert sorted(re.sub(rf"\.{ending}$", "", name) for name in files - data) == BUILT


@pytest.mark.parametrize("prefix, new_patch", [("halls/", Patch), ("", DeclaringPatch)])
def test_each_signal_object_sounds_as_it_does_in_the_checkout(stranger, pd, prefix, new_patch):
    signal = noise(0.1, silence=0.2)
    for entry in OBJECTS:
        patch = new_patch()
        box = patch.add(prefix + entry.name)
        result = stranger.record(patch, np.repeat(signal, entry.ins, axis=0),
                                 inputs=[(box, inlet) for inlet in range(entry.ins)],
                                 outputs=[(box, outlet) for outlet in range(entry.outs)])
        assert difference(sound(result), entry.play(pd, "", signal)) < -60, entry


@pytest.mark.parametrize("prefix, new_patch", [("halls/", Patch), ("", DeclaringPatch)])
def test_binaural_finds_its_head(stranger, pd, prefix, new_patch):
    patch, signal = new_patch(), noise(0.1)
    box = patch.add(f"{prefix}binaural~")
    result = stranger.record(patch, signal, inputs=[(box, 0)], outputs=[(box, 0), (box, 1)])
    assert difference(sound(result), sound(pd.render("halls/binaural~", signal))) < -60


@pytest.mark.parametrize("name", ["binaural~", "halls"])
def test_binaural_needs_no_shared_library_and_exports_none(from_deken, name):
    binary = from_deken / f"32/halls/{name}.pd_linux"
    symbols = subprocess.check_output(["nm", "-D", binary], text=True)
    assert EXPORTS[name] in symbols and not re.search("mysofa|inflate", symbols)


@pytest.mark.parametrize("options, status, count", [(["--if-possible"], 0, 2), ([], 1, 0)])
def test_a_platform_without_a_compiler_stops_dist_only_if_asked_for(packages, tmp_path, options,
                                                                    status, count):
    process = subprocess.run([sys.executable, dist.__file__, tmp_path, "--floatsizes", "32",
                              "--others", "nowhere", *options], capture_output=True, text=True)
    assert process.returncode == status
    assert "nowhere" in process.stderr.splitlines()[-1]
    assert len(list(tmp_path.glob("*.dek"))) == count


@pytest.mark.parametrize("target, options, label", [
    ("aarch64-linux-gnu", [], "Linux-aarch64-32 Linux-arm64-32"),
    ("i686-linux-gnu", [], "Linux-i386-32"),
    ("arm-linux-gnueabihf -march=armv6", [], "Linux-armv6-32"),
    ("arm-linux-gnueabihf -march=armv8-a", [], "Linux-armv7-32"),
    ("x86_64-w64-mingw32", [], "Windows-amd64-32"),
    ("arm64-apple-darwin20", ["arch=x86_64 arm64"], "Darwin-amd64-32 Darwin-arm64-32")])
def test_the_label_is_the_compilers_target(target, options, label):
    printed = make(ROOT, "label", "FLOATSIZES=32", f"CC=clang --target={target}", *options)
    assert f"label: {label}" in printed.splitlines()


def test_without_libmysofa_the_rest_is_built(tmp_path):
    for name in ("dsp", "externals", "help", "Makefile", "LICENSE"):
        (tmp_path / name).symlink_to(ROOT / name)
    printed = make(tmp_path, "-n", "install", "MYSOFA=")
    assert printed.count("binaural~ is left out") == 1
    assert set(re.findall(r"-o (\S+)\.pd_linux", printed)) == set(BUILT) - {"binaural~"}


def test_without_miniaudio_make_says_so_and_builds_the_rest(tmp_path):
    for name in ("dsp", "externals", "help", "Makefile", "LICENSE"):
        (tmp_path / name).symlink_to(ROOT / name)
    printed = make(tmp_path, "-n", "install", "MINIAUDIO=nowhere")
    assert printed.count("needs miniaudio.h") == 1 and "-DHALLS_NO_MINIAUDIO" in printed
    assert set(re.findall(r"-o (\S+)\.pd_linux", printed)) == set(BUILT)


def test_convolve_opens_a_file(stranger, tmp_path):
    soundfile.write(tmp_path / "room.flac", [0.5], RATE)
    box, signal = f"halls/convolve~ -normalize 0 -open {tmp_path}/room.flac", noise(0.01)
    assert difference(sound(stranger.render(box, signal, 1, settle=0.5)), signal / 2) < -100


@pytest.mark.parametrize("prefix, new_patch", [("halls/", Patch), ("", DeclaringPatch)])
def test_irmeter_measures(stranger, prefix, new_patch, monkeypatch):
    response = decay(0.8)
    patches = iter([new_patch(), Patch()])  # the main one, then its subpatch
    monkeypatch.setattr("rooms.Patch", lambda: next(patches))
    reading = ask(stranger, response, "bang", box=f"{prefix}irmeter room")
    assert reading.errors == []
    assert reading["t30"][JUDGED][3] == pytest.approx(t30(response, RATE, 1000), rel=0.02)


@pytest.mark.parametrize("prefix, new_patch", [("halls/", Patch), ("", DeclaringPatch)])
def test_help_opens_the_objects_own_patch(stranger, prefix, new_patch):
    verbose = stranger.using(flags=["-verbose"])
    for name in DESCRIPTIONS:
        patch = new_patch()
        patch.add(prefix + name)
        # The menu's third item, on the first box; then a message that needs the patch open.
        patch.at_block(0, ["pd-main.pd done-popup 2 0 0", f"pd-{name}-help.pd dirty 0"])
        result = verbose.run(patch)
        assert result.errors == []
        opened = re.findall(r"tried (.*-help\.pd) and succeeded", "\n".join(result.console))
        assert opened == [f"{stranger.env['HOME']}/pd-externals/halls/{name}-help.pd"]


@pytest.mark.parametrize("cpu, options, flags, double", [
    ("arm64", [], "-arch arm64", "darwin-arm64-64.so"),
    ("x86_64", [], "-arch x86_64", "darwin-amd64-64.so"),
    ("arm64", ["arch=x86_64 arm64"], "-arch x86_64 -arch arm64", "darwin-fat-64.so")])
def test_the_commands_for_macos(tmp_path, cpu, options, flags, double):
    """They are only printed: there is no macOS here to run them."""
    for name in ("dsp", "externals", "help", "Makefile", "LICENSE"):
        (tmp_path / name).symlink_to(ROOT / name)
    printed = make(tmp_path, "-n", "install", f"CC=clang --target={cpu}-apple-darwin20",
                   "MYSOFA=libmysofa.a", "ZLIB=libz.a", *options)
    commands = [line for line in printed.splitlines() if "clang" in line]
    assert all(flags in command for command in commands)
    assert not re.search("gc-sections|-ldl|ffast-math|-mfpu|unaligned-vector", printed)
    assert sorted(re.findall(r"-bundle .* -o (\S+)", printed)) == \
        sorted(f"{name}.{ending}" for name in BUILT for ending in ("pd_darwin", double))
