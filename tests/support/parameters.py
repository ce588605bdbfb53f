"""Asks an object which messages it has and how far each goes, so that no test lists them."""

from __future__ import annotations

import dataclasses
import functools
import re

import numpy as np

from catalogue import Entry
from harness import Pd

ACTIONS = {"preset", "dump", "print", "clear", "reflections", "paths", "max", "tap", "kick"}
FLAGS_ALONE = {"sofa"}
MOST_NUMBERS = 10
HUGE = 1e9


@dataclasses.dataclass(frozen=True)
class Parameter:
    name: str
    stops: tuple[str, ...]  # the words of its lowest, highest and middle setting, or of each choice

    def messages(self) -> list[str]:
        return [f"{self.name} {words}" for words in self.stops]

    def sweep(self, steps: int) -> list[str]:
        """From each stop to the next and back to the first, as a slider would send it."""
        legs = zip(self.stops, (*self.stops[1:], self.stops[0]))
        return [f"{self.name} {_between(start, end, step, steps)}"
                for start, end in legs for step in range(1, steps + 1)]


def _between(start: str, end: str, step: int, steps: int) -> str:
    """Settings that differ in more than their numbers take turns."""
    number = r"(?<![\w.])-?[\d.]+(?:e[-+]\d+)?"
    if re.sub(number, "#", start) != re.sub(number, "#", end):
        return (end, start)[(steps - step) % 2]
    ends = iter(re.findall(number, end))
    return re.sub(number, lambda found: format(
        np.interp(step, (0, steps), (float(found[0]), float(next(ends)))), "g"), start)


def _offered(entry: Entry, message: str, lead: str) -> list[str]:
    """The names that the object lists when it refuses a message."""
    (error,) = entry.send(entry.furnish(Pd()), "", message).errors
    return error.partition(lead)[2].split()


@functools.cache
def names(entry: Entry) -> list[str]:
    """Those that an unknown message is answered with. `dump` leaves out what does not hold."""
    return [name for name in _offered(entry, "nonsense", "takes ")
            if name not in ACTIONS | FLAGS_ALONE]


@functools.cache
def presets(entry: Entry) -> list[str]:
    return _offered(entry, "preset nonsense", "takes one of ")


def _repeated(name: str, value: float, count: int) -> str:
    return name + f" {value:g}" * count


@functools.cache
def discover(entry: Entry, name: str) -> Parameter:
    """Raises LookupError for a message that needs a row in the entry's `lists`."""
    if name in entry.lists:
        return Parameter(name, entry.lists[name])
    if choices := _offered(entry, f"{name} nonsense", "takes one of "):
        return Parameter(name, (*choices[1:], choices[0]))
    ends = []
    for beyond in (-HUGE, HUGE):
        tries = [_repeated(name, beyond, count) for count in range(1, MOST_NUMBERS + 1)]
        result = entry.send(entry.furnish(Pd()), "", *tries, "dump")
        lines = [line.split()[1:] for line in result.info if line.split()[0] == name]
        if len(result.errors) == len(tries) or len(lines) != 1:
            raise LookupError(f"{entry}: `{name}` is no range of numbers; add it to `lists`")
        ends.append(np.array(lines[0], dtype=float))
    low, high = ends
    if not (-HUGE < low.min() and high.max() < HUGE and (low < high).all()):
        raise LookupError(f"{entry}: `{name}` is not clamped to a range; add it to `lists`")
    return Parameter(name, tuple(" ".join(f"{number:g}" for number in stop)
                                 for stop in (low, high, (low + high) / 2)))
