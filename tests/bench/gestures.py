"""What a performer sends: sliders that go to and fro, and sources that walk."""

from __future__ import annotations

import math

RANGES = {"decay": (1, 6), "size": (0.7, 1.4), "treble": (0.3, 0.9), "mix": (0.2, 0.8),
          "predelay": (0, 80), "delay": (5, 50)}


def slider(control: str, angle: float) -> str:
    least, most = RANGES[control]
    return f"{control} {least + (most - least) * (1 + math.sin(angle)) / 2:.4f}"


def walker(source: int, x: float, y: float) -> str:
    return f"source {source} {x:.4f} {y:.4f} 1.5"
