#!/usr/bin/python3
"""Time the reverbs beside their peers in a real Pd, at 64-sample blocks, fed with noise."""

from __future__ import annotations

import argparse
import math
import os
import sys
from collections.abc import Sequence
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tools"))

import worst_ticks  # noqa: E402
from contenders import OURS, PEERS, REFERENCE, Contender  # noqa: E402
from harness import Pd, PdError  # noqa: E402
from measures import t30  # noqa: E402
from patch import BLOCK, Patch  # noqa: E402

COPIES = 4  # enough for the reverbs to outweigh Pd's own work
WARM_UP_BLOCKS = 750
LAP_BLOCKS = 375
LAPS = 8
TICKS = "ticks"  # the name that picks the table of single ticks
PEER_DECAY_SECONDS = (1.7, 2.3)


def fastest_lap(pd: Pd, contender: Contender, copies: int) -> float:
    """Nanoseconds a sample for the whole patch. Other processes can only slow a lap down."""
    patch = Patch()
    noise = patch.chain("noise~", "*~ 0.1")
    controls = patch.add("receive controls")
    for _ in range(copies):
        reverb = patch.chain(controls, contender.box)
        for inlet in range(contender.ins):
            patch.connect(noise, reverb, inlet=inlet)
    stopwatch = patch.chain("receive start", "realtime")
    patch.connect(patch.add("receive stop"), stopwatch, inlet=1)
    patch.chain(stopwatch, "print info")

    patch.at_block(0, [*(f"controls {message}" for message in contender.setup), "pd dsp 1"])
    end = WARM_UP_BLOCKS + LAPS * LAP_BLOCKS
    for start in range(WARM_UP_BLOCKS, end, LAP_BLOCKS):
        patch.at_block(start, ["start bang"])
        patch.at_block(start + LAP_BLOCKS, ["stop bang"])
    laps_ms = pd.using(flags=contender.pd_flags).run(patch, end * BLOCK / pd.rate).info
    return 1e6 * min(map(float, laps_ms)) / (LAP_BLOCKS * BLOCK)


def costs(pd: Pd, contenders: Sequence[Contender], rounds: int) -> dict[Contender, float]:
    """Nanoseconds a sample for one instance. Taking turns spreads a busy spell over all of them."""
    overhead = math.inf
    best = dict.fromkeys(contenders, math.inf)
    for _ in range(rounds):
        overhead = min(overhead, fastest_lap(pd, REFERENCE, copies=0))
        for contender in contenders:
            best[contender] = min(best[contender], fastest_lap(pd, contender, COPIES))
    return {contender: (time - overhead) / COPIES for contender, time in best.items()}


def decay_time(pd: Pd, contender: Contender) -> float:
    """Shows that a contender runs as intended: a silent or wrongly set one would be no match."""
    response = pd.using(flags=contender.pd_flags).impulse_response(
        contender.box, seconds=4, outs=1, setup=contender.setup
    )
    if not response.any():
        raise PdError(f"{contender.name} is silent")
    if not contender.is_reverb:
        return math.nan
    seconds = t30(response, pd.rate, 1000)
    if contender in PEERS and not PEER_DECAY_SECONDS[0] < seconds < PEER_DECAY_SECONDS[1]:
        raise PdError(f"{contender.name} decays in {seconds:.2f} s, not about 2")
    return seconds


def report(pd: Pd, contenders: Sequence[Contender], rounds: int) -> None:
    decays = {contender: decay_time(pd, contender) for contender in contenders}
    cost = costs(pd, contenders, rounds)
    peers = [contender for contender in contenders if contender in PEERS]
    width = max(len(contender.name) for contender in contenders)
    major, minor = pd.version
    print(f"Pd {major}.{minor}, {pd.rate} Hz, blocks of {BLOCK}, best of {rounds} rounds, "
          f"instruction set: {os.environ.get('HALLS_ISA', 'automatic')}")
    headings = ["T30, s", "ns/sample", *(f"/ {peer.name}" for peer in peers)]
    print(" " * width + "".join(f"{heading:>13}" for heading in headings))
    for contender in contenders:
        ratios = "".join(f"{cost[contender] / cost[peer]:13.3f}" for peer in peers)
        print(f"{contender.name:{width}}{decays[contender]:13.2f}{cost[contender]:13.1f}{ratios}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help=f"time only {REFERENCE.name} and those whose names hold one of these; "
                        f"'{TICKS}' times single scheduler ticks")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("--rounds must be 1 or more")
    everyone = [*PEERS, *OURS]
    chosen = {REFERENCE}
    names = arguments.names or ["", TICKS]
    objects = [name for name in names if name != TICKS]
    for name in objects:
        matches = [contender for contender in everyone if name in contender.name]
        if not matches:
            parser.error(f"'{name}' is in none of: {', '.join(each.name for each in everyone)}")
        chosen.update(matches)
    try:
        if objects:
            report(Pd(), sorted(chosen, key=everyone.index), arguments.rounds)
        if TICKS in names:
            worst_ticks.report(Pd(), arguments.rounds)
    except PdError as error:
        sys.exit(f"bench: {error}")


if __name__ == "__main__":
    main()
