"""Hosts that embed Pd. Debian's libpd has one instance; others, such as plugdata, have several."""

import re
import subprocess

import numpy as np
import pytest

from catalogue import FDN, MODELAY, OBJECTS, RATE, REVERBS, delayed, noise
from dist import EXPORTS, ROOT
from harness import BUILD
from libpd import LIBPD, libpd_file
from measures import difference, t30
from patch import Patch
from rooms import decay


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    program = tmp_path_factory.mktemp("libpd") / "libpd_host"
    library = libpd_file("libpd.so")
    subprocess.run(["cc", "-include", LIBPD / "include/pd/z_libpd.h", f"-I{ROOT}", "-o", program,
                    ROOT / "tests/hosts/libpd_host.c", library, f"-Wl,-rpath,{library.parent}"],
                   check=True)
    return program


@pytest.fixture
def run(host, tmp_path):
    """Returns what a patch sends to [dac~], and what it prints."""
    def run_patch(patch, signal, outs):
        patch.chain("loadbang", patch.message("; pd dsp 1"))
        (tmp_path / "main.pd").write_text(patch.text())
        process = subprocess.run([host, BUILD, tmp_path, str(len(signal)), str(outs)], check=True,
                                 input=signal.T.astype("f4").tobytes(), capture_output=True,
                                 timeout=120)
        audio = np.frombuffer(process.stdout, "f4").reshape(-1, outs).T
        return audio.astype(float), re.sub(r"^pd [\d.]+\n", "", process.stderr.decode())
    return run_patch


def play(run, entry, flags, signal):
    patch = Patch()
    source, box = patch.add("adc~ 1"), patch.add(entry.box(flags))
    for inlet in range(entry.ins):
        patch.connect(source, box, inlet=inlet)
    for outlet in range(entry.outs):
        patch.connect(box, patch.add(f"dac~ {outlet + 1}"), outlet=outlet)
    audio, printed = run(patch, signal, entry.outs)
    assert printed == ""
    return audio


@pytest.mark.parametrize("entry", OBJECTS, ids=str)
def test_the_sound_is_that_of_pd(run, pd, entry):
    signal = noise(0.1, silence=0.3)
    assert difference(play(run, entry, "", signal), entry.play(pd, "", signal)) < -120


@pytest.mark.parametrize("entry", REVERBS, ids=str)
def test_a_reverb_decays_in_the_time_asked_for(run, entry):
    response = play(run, entry, f"-decay 2 {entry.indirect_flags}", np.eye(1, 4 * RATE))
    assert t30(response, RATE, 1000) == pytest.approx(2, rel=entry.limits.t30)


def test_modelay_delays(run):
    signal = noise(0.1, silence=0.1)
    assert difference(play(run, MODELAY, "-preset bare -delay 10", signal),
                      delayed(signal, 10)) < -100


def test_irmeter_measures_what_the_host_played(run):
    response = decay(0.8)
    patch = Patch()
    patch.add(f"table room {len(response)}")
    patch.connect(patch.add("adc~ 1"), patch.chain("loadbang", "tabwrite~ room"))
    meter = patch.chain("loadbang", "delay 1300", "halls/irmeter room")
    times = patch.add("route t30")
    patch.connect(meter, times, outlet=1)
    patch.chain(times, "print t30")
    _, printed = run(patch, np.pad(response, (0, 60 * RATE))[None], 1)
    name, *seconds = printed.split()
    assert name == "t30:"
    assert float(seconds[5]) == pytest.approx(t30(response, RATE, 1000), rel=0.02)


def test_a_newer_pd_in_the_same_process_is_left_alone(pd):
    """Pd 0.53 has no signal_setmultiout, so the one in libpd is the first that the loader finds."""
    beside, signal = pd.using(env={"LD_PRELOAD": str(libpd_file("libpd.so"))}), noise(0.1)
    assert np.array_equal(FDN.play(beside, "", signal), FDN.play(pd, "", signal))


def instance_bound_imports(*files):
    """With several instances these do not exist, or, as pd_this, cannot be shared on Windows."""
    names = subprocess.check_output(["nm", "--undefined-only", "-j", *files], text=True).split()
    assert "gensym" in names
    return [name for name in names if name.startswith(("s_", "pd_maininstance", "pd_this"))]


def test_no_binary_imports_a_symbol_of_one_instance():
    binaries = [*BUILD.glob("halls/*.pd_linux"), *BUILD.glob("halls/*.so")]
    assert len(binaries) == 2 * len(EXPORTS)
    for binary in binaries:
        assert instance_bound_imports("--dynamic", binary) == [], binary


@pytest.mark.parametrize("floatsize", [32, 64])
def test_the_sources_compile_for_several_instances(tmp_path, floatsize):
    """Only externals/ includes Pd's header."""
    subprocess.run(["cc", "-std=c11", "-Wall", "-Werror", "-DPDINSTANCE", "-DPDTHREADS",
                    f"-DPD_FLOATSIZE={floatsize}", f"-I{ROOT}", f"-I{LIBPD}/include/pd", "-c",
                    *ROOT.glob("externals/*.c")], cwd=tmp_path, check=True)
    assert instance_bound_imports(*tmp_path.glob("*.o")) == []
