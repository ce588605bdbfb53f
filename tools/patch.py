"""Build a Pd patch in memory."""

from __future__ import annotations

import re
from collections.abc import Iterable

BLOCK = 64  # Pd handles messages between blocks of this many samples
INFINITY = "1e999"  # Pd has no word for it, but this overflows in either precision

Box = int


def _escaped(text: str) -> str:
    return re.sub(r"[,;]", r" \\\g<0> ", text).replace("$", r"\$")


class Patch:
    """Boxes stand left to right as they are added, which orders a subpatch's inlets and outlets."""

    def __init__(self) -> None:
        self._boxes: list[str] = []
        self._cords: list[str] = []

    def add(self, text: str) -> Box:
        """An object box, with its text as one would type it."""
        return self._place("#X obj", text)

    def message(self, text: str) -> Box:
        return self._place("#X msg", text)

    def subpatch(self, inner: Patch) -> Box:
        return self._place(f"#N canvas 0 0 600 400 inner 0;\n{inner._body()}#X restore", "pd inner")

    def connect(self, source: Box, sink: Box, outlet: int = 0, inlet: int = 0) -> None:
        self._cords.append(f"#X connect {source} {outlet} {sink} {inlet};\n")

    def chain(self, *boxes: Box | str) -> Box:
        """Join boxes by their left ports, adding those given as text, and return the last."""
        placed = [self.add(box) if isinstance(box, str) else box for box in boxes]
        for source, sink in zip(placed, placed[1:]):
            self.connect(source, sink)
        return placed[-1]

    def at_block(self, block: int, messages: Iterable[str]) -> None:
        """Send messages, each a receiver's name and its words, just before that block is computed.

        The words nan, inf and -inf arrive as those numbers.
        """
        # Counted in blocks, the time is exact in single precision; in milliseconds it would drift.
        trigger = self.chain("loadbang", f"delay {block + 0.5} {BLOCK} samp")
        numbers = {"nan": "$1", "inf": INFINITY, "-inf": f"-{INFINITY}"}
        words = [word for message in messages for word in f"; {message}".split()]
        if "nan" in words:
            trigger = self.chain(trigger, f"float {INFINITY}", "* 0")
        self.chain(trigger, self.message(" ".join(numbers.get(word, word) for word in words)))

    def text(self) -> str:
        return f"#N canvas 0 0 600 400 12;\n{self._body()}"

    def _place(self, record: str, text: str) -> Box:
        box = len(self._boxes)
        self._boxes.append(f"{record} {box} 0 {_escaped(text)};\n")
        return box

    def _body(self) -> str:
        return "".join(self._boxes + self._cords)
