"""binaural~ beside earplug~: the cost, at rest and while the head turns."""

from __future__ import annotations

import dataclasses

from contenders import REFERENCE, Contender
from harness import Pd
from markdown_table import print_table
from timing import FOUR_LANES, Trial, costs, narrow_sets

EARPLUG = Contender("earplug~, one source", "earplug~ 30 10", ins=1)
INPUTS = {"-ambi 1": 4, "-ambi 3": 16, "-ambi 5": 36, "-ambi 7": 64, "-in 4": 4, "-in 16": 16}


def tracker(time: float) -> list[str]:
    return [f"facing {90 * time:.2f} {20 + 5 * time:.2f} {10 - 5 * time:.2f}"]


def trials_of(flags: str) -> list[Trial]:
    contender = Contender(f"binaural~ {flags}", f"halls/binaural~ {flags}", ins=INPUTS[flags])
    turning = Trial(contender, stream=tracker, laps=4)
    return [Trial(contender, laps=4), turning,
            *(dataclasses.replace(turning, isa=isa) for isa in narrow_sets())]


def report(pd: Pd, rounds: int) -> None:
    reference, peer = Trial(REFERENCE), Trial(EARPLUG)
    rows = [[peer], *map(trials_of, INPUTS)]
    cost = costs(pd, [reference, *(trial for row in rows for trial in row)], rounds)
    print_table(
        f"Cost over earplug~, which takes {cost[peer]:.0f} ns a sample, or "
        f"{cost[peer] / cost[reference]:.1f} times {REFERENCE.label}:",
        ["object", "at rest", "turning", f"turning, {FOUR_LANES}"],
        [[row[0].contender.label,
          *[*(f"{cost[trial] / cost[peer]:.2f}" for trial in row), "", ""][:3]] for row in rows],
    )
