"""Print a table that can be pasted into the docs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


def print_table(caption: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Prints nothing where the choice of contenders leaves no rows."""
    body = list(rows)
    if body:
        lines = [f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *body)]
        print("", caption, "", *lines, sep="\n", flush=True)
