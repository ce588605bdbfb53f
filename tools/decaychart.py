"""Plot decay curves."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure

from audiofile import Audio

RANGE_DB = 60
STYLE = [
    "default",  # whatever the user's matplotlibrc says
    {"svg.fonttype": "none",  # the viewer's fonts may have letters that matplotlib's lack
     "axes.prop_cycle": "cycler(color=['0072b2', 'd55e00'])"},  # apart for colour-blind eyes too
]


def save(path: Path, title: str, curves: Mapping[str, tuple[Audio, Audio]]) -> None:
    """Each curve has a name, times in seconds, and levels in dB that fall from 0."""
    with matplotlib.style.context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(8, 4.6), layout="tight")
        axes = figure.subplots()
        for index, (name, (times, levels)) in enumerate(curves.items()):
            shown = (times >= 0) & (levels >= -RANGE_DB)
            axes.plot(times[shown], levels[shown], label=name, gid=f"curve{index}")
        printable = "".join(letter if letter.isprintable() else "?" for letter in title)
        axes.set_title(printable.replace("$", r"\$"), loc="left")  # or $...$ is set as a formula
        axes.set(xlabel="time, s", ylabel="remaining energy, dB", ylim=(-RANGE_DB, 0))
        axes.set_xlim(left=0)
        axes.grid(color="0.87")
        axes.legend(loc="upper right")
        figure.savefig(path)
