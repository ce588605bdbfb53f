#!/usr/bin/python3
"""Time and measure the objects beside their peers in a real Pd, and print Markdown tables."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools"))
sys.path.append(str(Path(__file__).resolve().parents[1] / "support"))

import convolvers  # noqa: E402
import cost_tables  # noqa: E402
import headline  # noqa: E402
import headphones  # noqa: E402
import moving  # noqa: E402
import peaks  # noqa: E402
import recalls  # noqa: E402
import sound  # noqa: E402
import transforms  # noqa: E402
import worst_ticks  # noqa: E402
from contenders import OURS, PEERS, REFERENCE, RIVALS, Contender  # noqa: E402
from harness import Pd, PdError  # noqa: E402
from patch import BLOCK  # noqa: E402

EVERYONE = (*PEERS, *OURS)
PARTS: dict[str, Callable[[Pd, Sequence[Contender], int], None]] = {
    "readme": headline.report,
    "sound": sound.report,
    "cost": cost_tables.against_peers,
    "moving": moving.report,
    "convolution": lambda pd, _, rounds: convolvers.report(pd, rounds),
    "headphones": lambda pd, _, rounds: headphones.report(pd, rounds),
    "fft": lambda pd, _, rounds: transforms.report(rounds),
    "isa": cost_tables.by_instruction_set,
    "instances": cost_tables.by_instances,
    "sleep": cost_tables.asleep,
    "scenes": lambda pd, _, rounds: recalls.report(pd, rounds),
    "peaks": peaks.report,
    "ticks": lambda pd, _, rounds: worst_ticks.report(pd, rounds),
}
# The tables in the README and in docs/.
USUAL_PARTS = ["readme", "sound", "cost", "moving", "convolution", "fft", "headphones"]


def chosen_contenders(names: Sequence[str]) -> list[Contender]:
    named = [each for each in EVERYONE if not names or any(name in each.name for name in names)]
    chosen = {REFERENCE, *named, *(peer for each in named for peer in RIVALS.get(each, ()))}
    return sorted(chosen, key=EVERYONE.index)


def run(pd: Pd, parts: Sequence[str], contenders: Sequence[Contender], rounds: int) -> None:
    major, minor = pd.version
    print(f"Pd {major}.{minor}, {pd.rate} Hz, blocks of {BLOCK}, best of {rounds} rounds, "
          f"instruction set: {os.environ.get('HALLS_ISA', 'automatic')}", flush=True)
    if not {"readme", "cost", "sound"} & set(parts):  # only these need the other peers
        contenders = [each for each in contenders if each in OURS or each == REFERENCE]
    for contender in contenders:
        contender.check(pd)
    for part in parts:
        PARTS[part](pd, contenders, rounds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help=f"a part ({', '.join(PARTS)}), or a piece of an object's name, which "
                        "keeps those objects and their peers; objects alone get the cost part")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("--rounds must be 1 or more")
    objects = [name for name in arguments.names if name not in PARTS]
    for name in objects:
        if not any(name in each.name for each in EVERYONE):
            parser.error(f"'{name}' is no part ({', '.join(PARTS)}) and is in none of: "
                         + "; ".join(each.name for each in EVERYONE))
    parts = [part for part in PARTS if part in (arguments.names or USUAL_PARTS)]
    try:
        run(Pd(), parts or ["cost"], chosen_contenders(objects), arguments.rounds)
    except PdError as error:
        sys.exit(f"bench: {error}")


if __name__ == "__main__":
    main()
