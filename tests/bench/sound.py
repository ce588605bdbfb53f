"""What each reverb's impulse response measures, all set to the same decay."""

from __future__ import annotations

import math
from collections.abc import Sequence

from contenders import PEERS, Contender
from harness import Pd
from markdown_table import print_table
from measures import coherence, mixing_time, ringing, t30


def figures(pd: Pd, contender: Contender) -> list[str]:
    response = contender.impulse_response(pd, contender.undamped)
    mixing = mixing_time(response, pd.rate)
    return [
        contender.label,
        f"{t30(response, pd.rate, 1000):.2f}",
        f"{mixing:.0f}" if math.isfinite(mixing) else "over 1000",
        f"{ringing(response, pd.rate):.2f}",
        f"{coherence(response, pd.rate):.2f}",
    ]


def report(pd: Pd, contenders: Sequence[Contender], _rounds: int) -> None:
    print_table(
        "The first two outputs' answer to an impulse, at a decay of 2 s with the least damping:",
        ["object", "T30 at 1 kHz, s", "mixing time, ms", "ringing, dB", "coherence"],
        (figures(pd, each) for each in contenders
         if each.is_reverb and (each.undamped or each in PEERS)),
    )
