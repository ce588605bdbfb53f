"""Draw decay curves as SVG."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from html import escape

import numpy as np

from audiofile import Audio

LEFT, TOP, WIDTH, HEIGHT = 70, 50, 700, 360
RANGE_DB = 60
COLOURS = ("#0072b2", "#d55e00")  # apart for colour-blind eyes too


def _label(x: float, y: float, text: str, anchor: str = "middle") -> str:
    printable = "".join(letter if letter.isprintable() else "?" for letter in text)
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(printable)}</text>'


def svg(title: str, curves: Mapping[str, tuple[Audio, Audio]]) -> str:
    """Each curve has a name, times in seconds, and levels in dB that fall from 0."""
    shown = {}
    for name, (times, levels) in curves.items():
        inside = (times >= 0) & (levels >= -RANGE_DB)
        shown[name] = times[inside], levels[inside]
    longest = max(times.max(initial=0.01) for times, _ in shown.values())
    decade = 10 ** math.floor(math.log10(longest / 10))
    step = next(decade * factor for factor in (1, 2, 5, 10) if longest <= 10 * decade * factor)
    steps = math.ceil(longest / step)

    parts = ['<rect width="100%" height="100%" fill="white"/>', _label(LEFT, 28, title, "start"),
             _label(LEFT + WIDTH / 2, TOP + HEIGHT + 42, "seconds")]
    for index, x in enumerate(np.linspace(LEFT, LEFT + WIDTH, steps + 1)):
        parts += [f'<path d="M{x:.1f} {TOP}v{HEIGHT}" stroke="#ddd"/>',
                  _label(x, TOP + HEIGHT + 20, f"{index * step:g}")]
    for fall in range(0, RANGE_DB + 1, 10):
        y = TOP + HEIGHT * fall / RANGE_DB
        parts += [f'<path d="M{LEFT} {y:.1f}h{WIDTH}" stroke="#ddd"/>',
                  _label(LEFT - 8, y + 5, f"{-fall} dB", "end")]
    for row, (name, colour) in enumerate(zip(shown, itertools.cycle(COLOURS))):
        points = " ".join(
            f"{LEFT + WIDTH * time / (steps * step):.1f},{TOP - HEIGHT * level / RANGE_DB:.1f}"
            for time, level in zip(*shown[name]))
        parts += [f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>',
                  f'<rect x="{LEFT + WIDTH - 34}" y="{TOP + 18 + 20 * row}" width="24" height="3" '
                  f'fill="{colour}"/>',
                  _label(LEFT + WIDTH - 42, TOP + 24 + 20 * row, name, "end")]
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{LEFT + WIDTH + 30}" '
        f'height="{TOP + HEIGHT + 56}" font-family="sans-serif" font-size="14">',
        *parts, "</svg>\n"])
