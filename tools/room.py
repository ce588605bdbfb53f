"""Measure and match an impulse response with irmeter, in a real Pd."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from audiofile import Audio
from harness import Pd
from patch import Box, Patch

CENTRES = 1000 * 2.0 ** np.arange(-5, 5)
LEAST_RATE, MOST_RATE = 4000, 768000  # irmeter's
CURVE_POINTS = 2000
VOICE = "irmeter: "  # how its lines in the Pd window begin
PATIENCE_SECONDS = 1800  # of logical time, which passes in a moment once irmeter has refused


class UnusableResponse(Exception):
    """Its text names the cause."""


@dataclass(frozen=True)
class Analysis:
    t30: Audio  # seconds in each octave, or 0 where there is none
    levels: Audio  # dB in each octave, or NaN where the sample rate lacks it
    direct_db: float  # the direct sound over the rest
    times: Audio
    curve: Audio  # dB at those times
    messages: list[str]  # for fdn~, after a match
    remarks: list[str]  # from the Pd window, such as that the match is poor


def add_response(patch: Patch, response: Audio, folder: Path) -> str:
    """An array "response", and the message that loads it.

    The patch must run from a folder beside `folder`, as it does if both are temporary ones.
    """
    (response / (np.abs(response).max() or 1)).astype("<f4").tofile(folder / "response")
    patch.add("table response")
    patch.chain("receive loader", "soundfiler")
    return f"loader read -resize -maxsize 1e9 -raw 0 1 4 l ../{folder.name}/response response"


def add_meter(patch: Patch, response: Audio, rate: int, folder: Path) -> tuple[Box, list[str]]:
    """An irmeter that receives "meter", an array "curve", and the messages that load `response`."""
    load = add_response(patch, response, folder)
    patch.add(f"table curve {CURVE_POINTS}")
    meter = patch.chain("receive meter", "halls/irmeter response")
    return meter, [load, f"meter samplerate {rate}"]


def octave_levels(response: Audio, rate: int) -> Audio:
    """The energy through sixth-order Butterworth bands, in dB about its mean from 125 Hz up."""
    size = 1 << max(len(response), rate).bit_length()
    power = np.abs(np.fft.rfft(response / np.abs(response).max(), size))[1:] ** 2
    hertz = np.fft.rfftfreq(size, 1 / rate)[1:]
    levels = np.full(len(CENTRES), np.nan)
    for octave in np.flatnonzero(CENTRES * np.sqrt(2) < rate / 2):
        detuning = np.sqrt(2) * (hertz / CENTRES[octave] - CENTRES[octave] / hertz)
        levels[octave] = 10 * np.log10(np.sum(power / (1 + np.square(detuning) ** 3)))
    return np.asarray(levels - np.nanmean(levels[2:-1]))


def analyse(pd: Pd, response: Audio, rate: int, match: bool = False) -> Analysis:
    """What irmeter finds in one channel. Times count from the first sample."""
    if not LEAST_RATE <= rate <= MOST_RATE:
        raise UnusableResponse(f"its rate, {rate} Hz, is outside {LEAST_RATE} to {MOST_RATE} Hz")
    if not np.isfinite(response).all():
        raise UnusableResponse("some samples are NaN or infinite")
    patch = Patch()
    with tempfile.TemporaryDirectory() as folder:
        meter, setup = add_meter(patch, response, rate, Path(folder))
        patch.chain(meter, "list prepend setting", "list trim", "print info")
        results = patch.add("route done")
        patch.connect(meter, results, outlet=1)
        patch.connect(results, patch.add("print info"), outlet=1)
        second_done = patch.chain(results, "float")
        patch.connect(patch.chain(second_done, "+ 1"), second_done, inlet=1)
        patch.chain(second_done, "select 1", "array get curve", "list prepend curve", "list trim",
                    "print info")
        patch.chain(second_done, "select 1", "delay 0", patch.message("; pd quit"))
        patch.at_block(0, [*setup, f"meter {'match' if match else 'bang'}", "meter curve curve"])
        result = pd.run(patch, PATIENCE_SECONDS)
    if result.errors:
        raise UnusableResponse(result.errors[0].split(VOICE)[-1]
                               .replace("the array 'response'", "it"))
    lines = [line.partition(" ") for line in result.info]
    answers = {name: words.split() for name, _, words in lines}
    if "curve" not in answers:
        raise UnusableResponse("irmeter did not finish")
    return Analysis(
        t30=np.array(answers["t30"], float),
        levels=octave_levels(response, rate),
        direct_db=float(answers["direct"][0]),
        times=np.arange(CURVE_POINTS) * len(response) / rate / CURVE_POINTS,
        curve=np.array(answers["curve"], float),
        messages=[words for name, _, words in lines if name == "setting"],
        remarks=[line.removeprefix(VOICE) for line in result.console if line.startswith(VOICE)],
    )


def onset(response: Audio) -> int:
    """Where irmeter takes the sound to start: the first sample within 20 dB of the peak."""
    return int(np.argmax(np.abs(response) >= np.abs(response).max() / 10))


def comparison(room: Analysis, ours: Analysis) -> str:
    """A table of both by octave, with a dash for what could not be measured."""
    rows = ["   octave      T30, s         level, dB", "       Hz    room    fdn~    room    fdn~"]
    for octave, centre in enumerate(CENTRES):
        cells = [f"{each.t30[octave] or np.nan:8.2f}" for each in (room, ours)]
        cells += [f"{each.levels[octave]:8.1f}" for each in (room, ours)]
        name = {31.25: 31.5, 62.5: 63}.get(centre, centre)
        rows.append(f"{name:9g}" + "".join(cells).replace("nan", "  -"))
    return "\n".join(rows)
