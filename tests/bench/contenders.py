"""What the benchmark times. The peers are set to decay in about 2 s, with damping off."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Contender:
    name: str
    box: str
    ins: int = 2
    setup: Sequence[str] = ()
    pd_flags: Sequence[str] = ()
    is_reverb: bool = True


REFERENCE = Contender("rev3~", "rev3~ 100 81 3000 0")

PEERS = (
    Contender("rev2~", "rev2~ 100 79 3000 0", ins=1),
    REFERENCE,
    Contender("freeverb~", "freeverb~", setup=("roomsize 0.7", "damping 0", "wet 1", "dry 0")),
    Contender(
        "creb fdn~",
        "fdn~ 16 2000",
        ins=1,
        setup=("exponential 16 23 97", "timelow 2", "timehigh 2"),
        pd_flags=("-lib", "creb"),
    ),
    Contender("delread4~", "patched-delay~", ins=1, is_reverb=False,
              pd_flags=("-path", str(Path(__file__).resolve().parent))),
)

OURS = (
    Contender("halls/fdn~", "halls/fdn~"),
    Contender("halls/fdn~ undamped", "halls/fdn~ -decay 2 -bass 1 -treble 1"),
    Contender("halls/fdn~, 16 lines, bands", "halls/fdn~ -lines 16",
              setup=("bands 2.6 2.5 2.4 2.2 2.1 2 1.8 1.5 1.1 0.7",)),
    Contender("halls/quadverb~", "halls/quadverb~", ins=1),
    Contender("halls/quadverb~, 1 of 16", "halls/quadverb~ -in 16", ins=1),
    Contender("halls/plate~", "halls/plate~"),
    Contender("halls/nestap~", "halls/nestap~"),
    Contender("halls/modelay~", "halls/modelay~ 10 -depth 2 -rate 1", ins=1, is_reverb=False),
)
