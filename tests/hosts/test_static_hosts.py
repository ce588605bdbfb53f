"""Hosts with libpd and halls linked in, built by the commands of docs/embedding.md."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

import every_box
from dist import ROOT, make
from every_box import OUTS, SIGNAL, assert_same_sound
from harness import BINARIES, CACHE, Pd
from heads import KEMAR
from libpd import LIBPD, libpd_file
from miniaudio import MINIAUDIO
from patch import BLOCK, Patch

PD_SOURCE = Path(os.environ.get("PD_SOURCE", CACHE / "pd-source"))
CHANNELS = sum(OUTS.values())
INSTANCES = {"one": 1, "several": 3}
# Loads each library for all to see, as Pd and some hosts do, and runs the plug-ins side by side.
PLUGIN_HOST = """
import ctypes, sys
from concurrent.futures import ThreadPoolExecutor
libpd, search_path, channels, *folders = sys.argv[1:]
shared = ctypes.CDLL(libpd, ctypes.RTLD_GLOBAL)
silence = ctypes.CFUNCTYPE(None, ctypes.c_char_p)(len)
shared.libpd_set_printhook(silence)
shared.libpd_init()
plugins = [ctypes.CDLL(f"{folder}/plugin.so", ctypes.RTLD_GLOBAL) for folder in folders]
def run(plugin, folder):
    words = [word.encode() for word in ("", search_path, folder, "1", channels)]
    return plugin.main(len(words), (ctypes.c_char_p * len(words))(*words))
sys.exit(any(list(ThreadPoolExecutor(len(plugins)).map(run, plugins, folders))))
"""


def libpd_with_instances():
    """Built once for each version of Pd, without optimisation, which takes seconds."""
    version = hashlib.sha256((PD_SOURCE / "src/m_pd.h").read_bytes()).hexdigest()[:8]
    library = CACHE / f"libpd-instances-{version}.a"
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(library.with_suffix(".lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not library.exists():
            with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
                for name in ("src", "extra", "libpd"):
                    shutil.copytree(PD_SOURCE / name, Path(scratch, name))
                make(Path(scratch, "libpd"), "-j2", "libpd.a", "CODECFLAGS=-fPIC -w")
                Path(scratch, "libpd/libpd.a").rename(library)
    return library


def documented_commands():
    """With dsp/ as make has compiled it, which saves a minute."""
    commands = re.search(r"```sh\n(.*?)```", (ROOT / "docs/embedding.md").read_text(), re.DOTALL)[1]

    def compiled(pattern):
        return " ".join(f'"$HALLS"/build/objects/{source.relative_to(ROOT).with_suffix(".o")}'
                        for source in ROOT.glob(pattern[1]))
    return re.sub(r'"\$HALLS"/(dsp/\S+\.c)', compiled, commands)


def build_host(folder, commands, headers, flags, library):
    shutil.copy(ROOT / "tests/hosts/static_host.c", folder / "host.c")
    variables = {"HALLS": ROOT, "PD": headers, "PDFLAGS": flags, "LIBPD": library,
                 "MINIAUDIO": MINIAUDIO}
    subprocess.run(["sh", "-ec", commands], cwd=folder, env=os.environ | variables, check=True)
    return folder / "host"


@pytest.fixture(scope="module")
def one(tmp_path_factory):
    return build_host(tmp_path_factory.mktemp("one"), documented_commands(),
                      LIBPD / "include/pd", "", libpd_file("libpd.a"))


@pytest.fixture(scope="module")
def several(tmp_path_factory):
    return build_host(tmp_path_factory.mktemp("several"), documented_commands(),
                      PD_SOURCE / "src", "-DPDINSTANCE -DPDTHREADS", libpd_with_instances())


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return every_box.play(Pd(), tmp_path_factory.mktemp("plain"))


@pytest.fixture
def heads(tmp_path):
    """A search path with the head, and no binary that could stand in for a linked object."""
    folder = tmp_path / "heads"
    folder.mkdir()
    (folder / KEMAR.name).symlink_to(KEMAR)
    return folder


def write_job(folder, **options):
    patch, inlet, outlets = every_box.build(folder, **options)
    patch.chain("adc~ 1", inlet)
    for channel, (box, outlet) in enumerate(outlets, 1):
        patch.connect(box, patch.add(f"dac~ {channel}"), outlet=outlet)
    patch.chain("loadbang", patch.message("; pd dsp 1"))
    (folder / "main.pd").write_text(patch.text())
    SIGNAL.astype("f4").tofile(folder / "in")


def printed_by(*command, **environment):
    # glibc spoils what is freed, so that a name from a freed instance shows.
    process = subprocess.run(command, env=os.environ | environment | {"MALLOC_PERTURB_": "85"},
                             stderr=subprocess.PIPE, timeout=120)
    printed = process.stderr.decode(errors="replace")
    assert process.returncode == 0, printed
    return printed


def run(host, search_path, folder, **environment):
    return printed_by(host, search_path, folder, "1", str(CHANNELS), **environment)


def assert_each_instance_plays(folder, count, reference):
    files = sorted(folder.glob("out?"))
    assert len(files) == count
    for file in files:
        assert_same_sound(np.fromfile(file, "f4").reshape(-1, CHANNELS).T.astype(float), reference)


@pytest.mark.parametrize("prefix, beside_another_libpd", [("halls/", False), ("", True)])
@pytest.mark.parametrize("kind", INSTANCES)
def test_each_instance_is_as_plain_pd(request, kind, prefix, beside_another_libpd, plain, heads,
                                      tmp_path):
    audio, (measured,) = plain
    write_job(tmp_path, prefix=prefix)
    printed = run(request.getfixturevalue(kind), heads, tmp_path,
                  LD_PRELOAD=libpd_file("libpd.so") if beside_another_libpd else "")
    assert_each_instance_plays(tmp_path, INSTANCES[kind], audio)
    assert printed.splitlines() == [measured] * INSTANCES[kind]


def test_multichannel_cords_work(one, heads, tmp_path):
    audio, lines = every_box.play(Pd(BINARIES["0.55"]), tmp_path, mc=True)
    write_job(tmp_path, mc=True)
    assert run(one, heads, tmp_path).splitlines() == lines
    assert_each_instance_plays(tmp_path, 1, audio)


def test_two_plugins_each_keep_to_their_own_pd(several, plain, heads, tmp_path):
    plugin = tmp_path / "plugin.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-Wl,--exclude-libs,ALL", f"-I{ROOT}", "-o", plugin,
                    "host.c", "halls.o", libpd_with_instances(), "-lmysofa", "-lm", "-lpthread"],
                   cwd=several.parent, check=True)
    folders = [tmp_path / "first", tmp_path / "second"]
    for folder in folders:
        folder.mkdir()
        shutil.copy(plugin, folder)
        write_job(folder)
    printed = printed_by(sys.executable, "-c", PLUGIN_HOST, libpd_file("libpd.so"), heads,
                         str(CHANNELS), *folders)
    assert printed.splitlines() == plain[1] * len(folders) * INSTANCES["several"]
    for folder in folders:
        assert_each_instance_plays(folder, INSTANCES["several"], plain[0])


def test_the_names_outlive_the_instance_that_called_the_setup(several, tmp_path):
    patch = Patch()
    patch.add("plate~")
    patch.at_block(0, ["pd-main.pd done-popup 2 0 0"])  # the menu's Help, on the first box
    (tmp_path / "main.pd").write_text(patch.text())
    np.zeros(BLOCK, "f4").tofile(tmp_path / "in")
    assert re.findall(r'help patch for "(.*?)"', run(several, tmp_path, tmp_path)) == \
        ["plate~"] * INSTANCES["several"]


def test_the_head_is_found_in_the_folder_halls(one, plain, heads, tmp_path):
    heads.rename(tmp_path / "halls")
    folder = tmp_path / "job"
    folder.mkdir()
    write_job(folder)
    run(one, tmp_path, folder)
    assert_each_instance_plays(folder, 1, plain[0])


def test_a_missing_head_is_one_error(one, tmp_path):
    write_job(tmp_path)
    assert re.findall("error.*", run(one, tmp_path, tmp_path)) == [
        f"error: binaural~: the default head {KEMAR.name} was not found beside the patch or on "
        "Pd's path, so it is silent"]


def test_a_host_can_do_without_libmysofa(tmp_path):
    sources = " ".join(f'"$HALLS"/externals/{source.name}' for source in ROOT.glob("externals/*.c")
                       if source.name not in ("binaural~.c", "sofa.c"))
    commands = documented_commands().replace('"$HALLS"/externals/*.c', sources)
    host = build_host(tmp_path, commands.replace("-lmysofa", ""), LIBPD / "include/pd",
                      "-DHALLS_NO_BINAURAL", libpd_file("libpd.a"))
    write_job(tmp_path)
    assert set(re.findall(r"halls/\S+", run(host, tmp_path, tmp_path))) == {"halls/binaural~"}


def test_the_host_sees_only_the_setup(one):
    names = subprocess.check_output(["nm", "-gj", "--defined-only", one.parent / "halls.o"])
    assert names.split() == [b"halls_setup"]


def test_nothing_but_the_classes_is_shared_between_instances(several):
    """Tables of pointers are writable only until they are relocated. miniaudio has one table that
    lacks a `const`, and is never written."""
    listing = subprocess.check_output(["objdump", "-t", several.parent / "halls.o"], text=True)
    writable = re.findall(r" O (?:\.t?bss|\.t?data(?!\.rel\.ro)|\*COM\*).* (\S+)", listing)
    writable = [name for name in writable if "lpcCoefficientsTable" not in name]
    assert sorted(writable) == sorted(f"{name.strip('~')}_class"
                                      for name in [*OUTS, "irmeter", "halls", "worker", "known",
                                                   "scenes", "scenes_ear", "scenes_heir", "show"])
