"""Synthetic rooms of known decay, and a way to put one before irmeter."""

from __future__ import annotations

import dataclasses
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

import audiofile
from audiofile import Audio
from catalogue import RATE
from harness import Pd, Result
from patch import Patch

CENTRES = 1000 * 2.0 ** np.arange(-5, 5)
JUDGED = slice(2, 9)  # 125 Hz to 8 kHz
POINTS = 200  # of the array `plot`
ANSWER = ["t30", "t20", "edt", "mixing", "c80", "c50s", "c80s", "ts", "direct", "done"]
PAIR_ANSWER = [*ANSWER[:-1], "iacc-early", "iacc-late", "done"]


def decay(seconds: float, rate: int = RATE, seed: int = 0, length: float = 0) -> Audio:
    """White noise that starts at 0 dB and has that decay time at every frequency."""
    time = np.arange(round((length or 1.5 * seconds) * rate)) / rate
    return np.asarray(np.random.default_rng(seed).normal(size=len(time))
                      * 10 ** (-3 * time / seconds))


def room(seconds: float, rate: int = RATE, seed: int = 0, tilt_db: float = -1.5) -> Audio:
    """`seconds` long at 1 kHz; each octave up is 10% shorter and `tilt_db` louder."""
    length = 1024 * int(1.7 * seconds * rate / 1024)
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=length))
    octaves = np.log2(np.fft.rfftfreq(length, 1 / rate).clip(62.5, 16000) / 1000)
    response = np.zeros(length)
    for octave in range(-4, 5):
        band = np.fft.irfft(spectrum * (1 - np.abs(octaves - octave)).clip(0))
        fall_db = 60 * np.arange(length) / (rate * seconds * 0.9**octave)
        response += band * 10 ** ((tilt_db * octave - fall_db) / 20)
    return response


def shaped_room(shape: str, seconds: float, rate: int) -> Audio:
    """A room whose start is "even", "swelling", "heavy", or "sparse" as image sources are."""
    response = room(seconds, rate, seed=1)
    time = np.arange(len(response)) / (0.04 * rate * np.sqrt(seconds))
    density = np.minimum(0.003 + (time / 4) ** 2, 1)
    chosen = np.random.default_rng(2).random(len(time)) < density
    gains = {"even": np.ones(len(time)), "swelling": 1 - np.exp(-time),
             "heavy": 1 + 1.5 * np.exp(-time), "sparse": chosen / np.sqrt(density)}
    return np.asarray(response * gains[shape])


def hiss(length: int, db: float, seed: int = 99) -> Audio:
    return np.random.default_rng(seed).normal(0, 10 ** (db / 20), length)


@dataclasses.dataclass(frozen=True)
class Reading:
    errors: list[str]
    results: list[str]  # from the right outlet
    settings: list[str]  # from the left
    plot: Audio
    remarks: list[str]  # in the Pd window

    def __getitem__(self, name: str) -> Audio:
        """The numbers of the one message of that name."""
        found, = (line.split() for line in self.results + self.settings if line.split()[0] == name)
        return np.array(found[1:], dtype=float)

    @property
    def names(self) -> list[str]:
        return [line.split()[0] for line in self.results]


def _reading(result: Result, plot: Audio) -> Reading:
    settings = [line[len("left: "):] for line in result.console if line.startswith("left: ")]
    remarks = [line for line in result.console if line.startswith("irmeter: ")]
    return Reading(result.errors, result.info, settings, plot, remarks)


def ask(pd: Pd, recording: Audio, *messages: str, later: Iterable[tuple[int, str]] = (),
        doomed: Sequence[str] = (), box: str = "halls/irmeter room") -> Reading:
    """Sends messages to an irmeter whose array `room` holds the recording.

    later:  (block, a receiver and its words)
    doomed: which of "room", "plot" and "meter" the message "pd-inner clear" deletes
    """
    patch, inner = Patch(), Patch()
    for name in ("room", "plot"):
        (inner if name in doomed else patch).add(f"table {name} {POINTS}")
    home = inner if "meter" in doomed else patch
    meter = home.chain("receive meter", box)
    home.connect(meter, home.add("print left"))
    home.connect(meter, home.add("print info"), outlet=1)
    patch.subpatch(inner)
    patch.chain("receive files", "soundfiler")
    # Enough ticks for the longest match on a machine that manages only one step in each.
    last_block = 200_000
    with tempfile.TemporaryDirectory() as folder:
        raw, drawn = Path(folder, "room"), Path(folder, "plot.wav")
        recording.astype("<f4").tofile(raw)
        patch.at_block(0, [f"files read -resize -raw 0 1 4 l {raw} room",
                           *(f"meter {message}" for message in messages)])
        for block, message in later:
            patch.at_block(block, [message])
        if "plot" not in doomed:
            patch.at_block(last_block, [f"files write -wave -bytes 4 {drawn} plot"])
        result = pd.run(patch, 64 * last_block / pd.rate)
        plot = audiofile.read(drawn)[0][0] if drawn.exists() else np.zeros(0)
    return _reading(result, plot)


def measure(pd: Pd, recording: Audio, message: str = "bang", rate: int = 0) -> Reading:
    """One request, which must succeed."""
    reading = ask(pd, recording, f"samplerate {rate}", message)
    assert reading.errors == []
    assert reading.names[-1] == "done"
    return reading


def work(pd: Pd, arrays: Mapping[str, Audio | int], *messages: str,
         later: Iterable[tuple[int, str]] = (), box: str = "halls/irmeter out",
         kept: Sequence[str] = ("out",)) -> Reading:
    """Sends messages to an irmeter among arrays, each given as its samples or its size.

    The reading's plot is the `kept` arrays, one after another.
    """
    patch, last_block = Patch(), 200_000
    meter = patch.chain("receive meter", box)
    patch.connect(meter, patch.add("print left"))
    patch.connect(meter, patch.add("print info"), outlet=1)
    patch.chain("receive files", "soundfiler")
    with tempfile.TemporaryDirectory() as folder:
        for name, content in arrays.items():
            patch.add(f"table {name} 10")
            samples = np.full(content, 0.5) if isinstance(content, int) else content
            samples.astype("<f4").tofile(Path(folder, name))
            patch.at_block(0, [f"files read -resize -raw 0 1 4 l {folder}/{name} {name}"])
        patch.at_block(1, [f"meter {message}" for message in messages])
        for block, message in later:
            patch.at_block(block, [message])
        patch.at_block(last_block, [
            f"files write -nextstep -little -bytes 4 {folder}/{name}.snd {name}" for name in kept])
        result = pd.run(patch, 64 * last_block / pd.rate)
        written = [Path(folder, f"{name}.snd").read_bytes() for name in kept]
    out = np.concatenate([np.frombuffer(each, "<f4", offset=int.from_bytes(each[4:8], "little"))
                          for each in written])
    return _reading(result, out.astype(float))
