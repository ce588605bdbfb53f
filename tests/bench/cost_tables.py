"""Steady costs: beside the peers, by instruction set, by number of instances, and asleep."""

from __future__ import annotations

from collections.abc import Sequence

from contenders import OURS, REFERENCE, Contender
from harness import Pd, instruction_sets
from markdown_table import print_table
from timing import COPIES, FOUR_LANES, Trial, costs, narrow_sets

CROWD = 50
CROWD_LAPS = 2  # each is long
SLEEPERS = 16  # one costs too little to time


def against_peers(pd: Pd, contenders: Sequence[Contender], rounds: int) -> None:
    sets = ["", *narrow_sets()]
    rows = {each: [Trial(each, isa=isa) for isa in (sets if each in OURS else [""])]
            for each in contenders}
    timed = dict(_timed_rows(pd, rows, rounds))
    (reference,) = timed[REFERENCE.label]
    print_table(
        f"The cost of one instance among {COPIES}, fed with noise:",
        ["object", "ns a sample", f"over {REFERENCE.label}", FOUR_LANES][:2 + len(sets)],
        ([name, f"{times[0]:.1f}", *(f"{time / reference:.2f}" for time in times),
          *[""] * (len(sets) - len(times))] for name, times in timed.items()),
    )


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
    return [(each.label, [cost[trial] for trial in row]) for each, row in rows.items()]


def _print_ratios(caption: str, headings: list[str], rows: list[tuple[str, list[float]]]) -> None:
    print_table(
        caption,
        ["object", *headings, "ratio"],
        ([name, f"{first:.1f}", f"{second:.1f}", f"{second / first:.2f}"]
         for name, (first, second) in rows),
    )
