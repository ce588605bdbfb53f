"""deken takes each package for its own platform alone, and it opens in that platform's Pd."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

import pieces
from catalogue import noise, sound
from dist import DESCRIPTIONS, EXPORTS, ROOT
from heads import KEMAR
from measures import difference
from packages import PLUGIN, files_in, help_files
from patch import Patch
from platforms import LINUX, USUAL, WINDOWS, each, native_pd

# What Tcl tells deken on each.
SYSTEMS = {"Linux-amd64": "Linux x86_64", "Linux-arm64": "Linux aarch64",
           "Linux-armv7": "Linux armv7l", "Windows-amd64": "Windows amd64"}


@each("build", [*LINUX, *WINDOWS])
def test_deken_installs_it_whole_on_its_own_platform(build, tmp_path):
    for platform, system in SYSTEMS.items():
        folder = tmp_path / platform
        folder.mkdir()
        script = ROOT / "tests/support/deken_install.tcl"
        printed = subprocess.check_output(["tclsh", script, PLUGIN,
                                           build.package, folder, *system.split()], text=True)
        told = dict(line.split(" ", 1) for line in printed.splitlines())
        assert [size for size in (32, 64) if told[f"suits{size}"] == "1"] == \
            ([build.floatsize] if platform == build.platform else [])
        assert told["sha256"] == Path(f"{build.package}.sha256").read_text()
    assert files_in(tmp_path / build.platform / "halls") == {
        "LICENSE", KEMAR.name, "binaural-credits.txt", *help_files(),
        *(f"{name}.{build.extension}" for name in EXPORTS)}


@each("machine", USUAL)
def test_the_one_binary_has_every_object(pd, machine):
    patch = Patch()
    for name in DESCRIPTIONS:
        patch.add(name)  # the bare names are not on the path
    pd = pd.using(flags=["-lib", "halls"])
    assert pd.run(patch).errors == []
    voices = pieces.VOICES["binaural~"][-1:]
    (ours,), (theirs,) = (pieces.play(host, "binaural~", voices)
                          for host in (pd, native_pd(machine.build.floatsize)))
    assert difference(ours, theirs) < -100


@each("machine", [machine for machine in USUAL if machine.build.floatsize == 32])
@pytest.mark.parametrize("name", ["halls-overview", *(f"{name}-help" for name in DESCRIPTIONS)])
def test_the_help_opens_and_runs_with_no_search_path(pd, machine, name):
    folder, user = pd.paths[0] / "halls", Patch()
    # The last message is an error unless the patch is open.
    user.at_block(30, ["pd dsp 1", f"pd-{name}.pd dirty 0"])
    alone = pd.using(paths=[], flags=["-nostdpath", "-open", str(folder / f"{name}.pd")])
    assert alone.run(user, 0.06).errors == []


@each("machine", USUAL)
def test_a_head_may_have_any_letters_in_its_name(pd, machine, tmp_path):
    head = shutil.copy(KEMAR, tmp_path / "tête-頭.sofa")
    assert np.abs(sound(pd.render(f"halls/binaural~ -ambi 1 -sofa {head}", noise(0.01)))).max() > 0


@each("machine", USUAL)
@pytest.mark.parametrize("name", ["salle-é-頭.flac", "salle-é-頭.caf"])
def test_a_sound_file_opens_with_any_letters_in_its_name(pd, machine, tmp_path, name):
    soundfile.write(tmp_path / name, [0.5], pd.rate, "PCM_24")
    box, signal = f"halls/convolve~ -max 10 -normalize 0 -open {tmp_path / name}", noise(0.01)
    assert difference(sound(pd.render(box, signal, 1, settle=0.5)), signal / 2) < -100
