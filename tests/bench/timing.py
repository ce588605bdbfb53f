"""The steady cost of an object in a real Pd."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from contenders import REFERENCE, Contender, addressed
from harness import Pd
from patch import BLOCK, Patch

COPIES = 4  # enough for the reverbs to outweigh Pd's own work
WARM_UP_BLOCKS = 750
LAP_BLOCKS = 375


@dataclass(frozen=True)
class Trial:
    contender: Contender
    copies: int = COPIES
    isa: str = ""  # empty leaves the choice to the environment and the CPU
    noise: float = 0.1
    laps: int = 8


def fastest_lap(pd: Pd, trial: Trial) -> float:
    """Nanoseconds a sample for the whole patch. Other processes can only slow a lap down."""
    patch = Patch()
    trial.contender.add_copies(patch, trial.copies, patch.chain("noise~", f"*~ {trial.noise}"))
    stopwatch = patch.chain("receive start", "realtime")
    patch.connect(patch.add("receive stop"), stopwatch, inlet=1)
    patch.chain(stopwatch, "print info")

    patch.at_block(0, [*addressed(trial.contender.setup), "pd dsp 1"])
    end = WARM_UP_BLOCKS + trial.laps * LAP_BLOCKS
    for start in range(WARM_UP_BLOCKS, end, LAP_BLOCKS):
        patch.at_block(start, ["start bang"])
        patch.at_block(start + LAP_BLOCKS, ["stop bang"])
    if trial.isa:
        pd = pd.using(env={**pd.env, "HALLS_ISA": trial.isa})
    laps_ms = trial.contender.host(pd).run(patch, end * BLOCK / pd.rate).info
    return 1e6 * min(map(float, laps_ms)) / (LAP_BLOCKS * BLOCK)


def costs(pd: Pd, trials: Sequence[Trial], rounds: int) -> dict[Trial, float]:
    """Nanoseconds a sample for one instance. Taking turns spreads a busy spell over all of them."""
    empty = Trial(REFERENCE, copies=0)
    best = dict.fromkeys([empty, *trials], math.inf)
    for _ in range(rounds):
        for trial in best:
            best[trial] = min(best[trial], fastest_lap(pd, trial))
    return {trial: (best[trial] - best[empty]) / trial.copies for trial in trials}
