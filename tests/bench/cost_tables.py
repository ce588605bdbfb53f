"""Steady costs: beside the peers, by instruction set, by number of instances, and asleep."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from contenders import OURS, REFERENCE, RIVALS, Contender
from harness import Pd
from markdown_table import print_table
from timing import COPIES, Trial, costs

CROWD = 50
CROWD_LAPS = 2  # each is long
SLEEPERS = 16  # one costs too little to time
CPU_FLAGS = {"sse2": {"sse2"}, "avx2": {"avx2", "fma"}, "avx512": {"avx512f", "avx512dq"}}


def against_peers(pd: Pd, contenders: Sequence[Contender], rounds: int) -> None:
    timed = costs(pd, [Trial(contender) for contender in contenders], rounds)
    cost = {trial.contender: time for trial, time in timed.items()}
    print_table(
        f"The cost of one instance among {COPIES}, fed with noise:",
        ["object", "ns a sample", f"over {REFERENCE.name}"],
        ([each.name, f"{time:.1f}", f"{time / cost[REFERENCE]:.2f}"]
         for each, time in cost.items()),
    )
    print_table(
        "Each of ours beside the peers that it might replace:",
        ["ours", "peer", "times cheaper"],
        ([ours.name, peer.name, f"{cost[peer] / cost[ours]:.2f}"]
         for ours, peers in RIVALS.items() for peer in peers if ours in cost and peer in cost),
    )


def instruction_sets() -> list[str]:
    """Those that HALLS_ISA can force here. Off x86 there is only the automatic choice."""
    flags = set(Path("/proc/cpuinfo").read_text().split())
    return [isa for isa, needed in CPU_FLAGS.items() if needed <= flags] or [""]


def by_instruction_set(pd: Pd, contenders: Sequence[Contender], rounds: int) -> None:
    sets = instruction_sets()
    rows = {each: [Trial(each, isa=isa) for isa in sets] for each in contenders if each in OURS}
    print_table(
        "Nanoseconds a sample on each instruction set:",
        ["object", *(isa or "automatic" for isa in sets)],
        ([name, *(f"{time:.1f}" for time in times)]
         for name, times in _timed_rows(pd, rows, rounds)),
    )


def by_instances(pd: Pd, contenders: Sequence[Contender], rounds: int) -> None:
    rows = {each: [Trial(each, copies=1), Trial(each, copies=CROWD, laps=CROWD_LAPS)]
            for each in contenders if each in OURS or each == REFERENCE}
    _print_ratios("Nanoseconds a sample for each instance, alone and in a crowd:",
                  ["1 instance", f"{CROWD} instances"], _timed_rows(pd, rows, rounds))


def asleep(pd: Pd, contenders: Sequence[Contender], rounds: int) -> None:
    rows = {each: [Trial(each), Trial(each, copies=SLEEPERS, noise=0)]
            for each in contenders if each in OURS}
    _print_ratios("Nanoseconds a sample, fed with noise and with silence:",
                  ["awake", "asleep"], _timed_rows(pd, rows, rounds))


def _timed_rows(
    pd: Pd, rows: dict[Contender, list[Trial]], rounds: int
) -> list[tuple[str, list[float]]]:
    cost = costs(pd, [trial for row in rows.values() for trial in row], rounds)
    return [(each.name, [cost[trial] for trial in row]) for each, row in rows.items()]


def _print_ratios(caption: str, headings: list[str], rows: list[tuple[str, list[float]]]) -> None:
    print_table(
        caption,
        ["object", *headings, "ratio"],
        ([name, f"{first:.1f}", f"{second:.1f}", f"{second / first:.2f}"]
         for name, (first, second) in rows),
    )
