"""What the benchmark times. The peers are set to decay in about 2 s, with the least damping."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import faust
from audiofile import Audio
from catalogue import REVERBS, Entry
from harness import Pd, PdError
from measures import t30
from patch import Box, Patch

PEER_DECAY_SECONDS = (1.7, 2.3)


@dataclass(frozen=True)
class Contender:
    name: str
    box: str
    ins: int = 2
    setup: Sequence[str] = ()
    pd_flags: Sequence[str] = ()
    is_reverb: bool = True
    first_port: int = 0  # 1 where the left inlet and outlet carry only messages
    faust_process: str = ""  # what to compile into an external named as the box
    undamped: Sequence[str] = ()  # the messages that make one of ours decay as the peers do
    controls: Sequence[str] = ()  # what a performer would move
    decay: float = 2  # in seconds, when its sound is measured
    filling_blocks: int = 0  # that long lines take to fill, beyond the usual warm-up

    @property
    def label(self) -> str:
        """Its name in a table."""
        return self.name.removeprefix("halls/")

    def host(self, pd: Pd) -> Pd:
        """A Pd that can load it."""
        paths = list(pd.paths)
        if self.faust_process:
            paths.append(faust.build_external(self.box, self.faust_process))
        plugins = os.environ.get("LADSPA_PATH", "/usr/lib/ladspa")
        return pd.using(flags=self.pd_flags, paths=paths, env={**pd.env, "LADSPA_PATH": plugins})

    def add_copies(self, patch: Patch, copies: int, source: Box) -> None:
        """Each hears `source`, and the messages from `addressed`."""
        receiver = patch.add("receive controls")
        for _ in range(copies):
            box = patch.chain(receiver, self.box)
            for inlet in range(self.ins):
                patch.connect(source, box, inlet=self.first_port + inlet)

    def impulse_response(self, pd: Pd, messages: Sequence[str] = ()) -> Audio:
        impulse = np.zeros(round(2 * self.decay * pd.rate))
        impulse[0] = 1
        return self.render(pd, impulse, messages)

    def render(self, pd: Pd, signal: Audio, messages: Sequence[str] = ()) -> Audio:
        """From the first input to the first two outputs, or to a delay's only one."""
        patch = Patch()
        box = patch.chain("receive controls", self.box)
        outputs = [(box, self.first_port + outlet) for outlet in range(2 if self.is_reverb else 1)]
        result = self.host(pd).record(
            patch, signal, inputs=[(box, self.first_port)], outputs=outputs,
            setup=addressed([*self.setup, *messages]), settle=1,
        )
        if result.errors:
            raise PdError("\n".join([self.name, *result.errors]))
        if not result.finite or not result.audio.any():
            raise PdError(f"{self.name} is silent or not finite")
        return result.audio

    def check(self, pd: Pd) -> None:
        """A silent or wrongly set contender would be no match."""
        response = self.impulse_response(pd)
        if self.is_reverb and self in PEERS:
            seconds = t30(response, pd.rate, 1000)
            if not PEER_DECAY_SECONDS[0] < seconds < PEER_DECAY_SECONDS[1]:
                raise PdError(f"{self.name} decays in {seconds:.2f} s, not about 2")


def addressed(messages: Sequence[str]) -> list[str]:
    return [f"controls {message}" for message in messages]


def creb(lines: int, memory_ms: int) -> Contender:
    return Contender(f"creb fdn~, {lines} lines", f"fdn~ {lines} {memory_ms}", ins=1,
                     setup=(f"exponential {lines} 23 97", "timelow 2", "timehigh 2"),
                     pd_flags=("-lib", "creb"))


def still_room(preset: str, decay: float) -> Contender:
    return Contender(f"halls/fdn~, {preset}", f"halls/fdn~ -preset {preset}", decay=decay,
                     undamped=(f"decay {decay}", "bass 1", "treble 1"))


def natural(decay: float, name: str = "") -> Contender:
    return Contender(name or f"halls/fdn~, natural, {decay} s",
                     f"halls/fdn~ {decay} -preset natural", decay=decay,
                     undamped=("air 0", "rolloff 0", "bassmono 0"),
                     filling_blocks=1500 if decay > 2 else 0)


def default(entry: Entry) -> Contender:
    """A reverb of the catalogue, as it starts."""
    return Contender(f"halls/{entry.name}", f"halls/{entry.name}", ins=entry.ins,
                     undamped=UNDAMPED, controls=KNOBS)


REV2 = Contender("rev2~", "rev2~ 100 79 3000 0", ins=1)
REV3 = Contender("rev3~", "rev3~ 100 81 3000 0")
FREEVERB = Contender("freeverb~", "freeverb~",
                     setup=("roomsize 0.7", "damping 0", "wet 1", "dry 0"))
CREB_16 = creb(16, 2000)
CREB_64 = creb(64, 4000)
# By number: delay, crossover, low and middle decay, damping, two flat equalisers, mix.
ZITA_CONTROLS = (0.02, 200, 2, 2, 24000, 160, 0, 2500, 0, 1)
ZITA = Contender("zita-rev1", "plugin~ zita-reverb", first_port=1,
                 setup=tuple(f"control #{number} {value}"
                             for number, value in enumerate(ZITA_CONTROLS, 1)))
FAUST_ZITA = Contender("Faust zita", "faustzita~", first_port=1,
                       faust_process="re.zita_rev1_stereo(20, 200, 24000, 2, 2, 48000)")
FAUST_DATTORRO = Contender("Faust Dattorro", "faustdattorro~", first_port=1,
                           faust_process="re.dattorro_rev(0, .9995, .75, .625, .7, .7, .5, .0005)")
PATCHED_DELAY = Contender("delread4~", "patched-delay~", ins=1, is_reverb=False,
                          pd_flags=("-path", str(Path(__file__).resolve().parent)))

UNDAMPED = ("decay 2", "bass 1", "treble 1")
KNOBS = ("decay", "size", "treble", "mix", "predelay")
BANDS = "bands 2.6 2.5 2.4 2.2 2.1 2 1.8 1.5 1.1 0.7"

# The reverbs that are not taken out below have this one row.
DEFAULTS = {entry.name: default(entry) for entry in REVERBS}

NATURAL = natural(2, "halls/fdn~, natural")
NATURALS = (NATURAL, natural(0.3), natural(12), natural(40))
CONCERT = still_room("concert", 2)
CONCERT_BANDS = Contender("halls/fdn~, concert, bands and tone", CONCERT.box,
                          setup=(BANDS, "tone -6 -2 1 2 1 0 -1 -3 -7 -14"))
# What irmeter's `match` sends for a stereo hall, with other numbers.
MATCHED = Contender("halls/fdn~, matched", "halls/fdn~ -preset natural", setup=(
    "size 0.9", "linefilter fitted", "air 0", "bassmono 0", "rolloff 0", "linedelay 20", "early 2",
    "tapdiffusion 1", "tapmono 1", "tapdull 75", BANDS, "tone -6 -2 1 2 1 0 -1 -3 -7 -14",
    "taps" + "".join(f" {1 + tap % 2} {tap**1.4:.1f} 0.05" for tap in range(48)),
    "balance" + " 0.5" * 10 + " -0.5" * 10, "coherence 0.9 0.9 0.8 0.6 0.3 0.1 0 0 0 0"))
FDN = DEFAULTS.pop("fdn~")
FDN_LAGRANGE7 = Contender("halls/fdn~, lagrange7", "halls/fdn~ -interp lagrange7")
FDN_AIR = Contender("halls/fdn~, air", "halls/fdn~ -air 50")
FDN_BASS_MONO = Contender("halls/fdn~, bassmono", "halls/fdn~ -bassmono 400")
PLATE_AIR = Contender("halls/plate~, air", "halls/plate~ -air 50")
NESTAP_AIR = Contender("halls/nestap~, air", "halls/nestap~ -air 50")
PLATE_STEEL = Contender("halls/plate~, steel", "halls/plate~ -preset steel")
SPRING_DUB = Contender("halls/spring~, dub", "halls/spring~ -preset dub")
FDN_ENVELOPES = (Contender("halls/fdn~, nonlin", "halls/fdn~ -preset nonlin"),
                 Contender("halls/fdn~, envelope of 2 s", "halls/fdn~ -envelope 0 0 2000 0"))
FDN_SHIMMER = Contender("halls/fdn~, shimmer", "halls/fdn~ -preset shimmer")
FDN_ALL_SHIMMER = Contender("halls/fdn~, shimmer 1, two octaves",
                            "halls/fdn~ -shimmer 1 -interval 24")
FDN_BLOOM = Contender("halls/fdn~, bloom", "halls/fdn~ -preset bloom")
FDN_JUNCTION = Contender("halls/fdn~, junction and gains", "halls/fdn~", setup=(
    "matrix junction" + " 1 2 3 5" * 4, "ingains" + " 1 -0.5" * 16, "outgains" + " 0.5 1" * 16))
FDN_CIRCULANT = Contender("halls/fdn~, circulant from angles", "halls/fdn~",
                          setup=("matrix circulant 0 50 170 -80 20 110 -140 -30 180",))
FDN_DUCK = Contender("halls/fdn~, duck", "halls/fdn~ -duck 12")
FDN_LAYER = Contender("halls/fdn~, frozen, with layer", "halls/fdn~ -freeze 1 -layer 1")
FDN_UNDAMPED = Contender("halls/fdn~, undamped", "halls/fdn~", setup=UNDAMPED)
FDN_BANDS = Contender("halls/fdn~, 16 lines, bands", "halls/fdn~ -lines 16", setup=(BANDS,))
FDN_64 = Contender("halls/fdn~, 64 lines", "halls/fdn~ -lines 64",
                   undamped=UNDAMPED, controls=KNOBS)
QUADVERB = replace(DEFAULTS.pop("quadverb~"),
                   undamped=(*UNDAMPED, "direct 0"), controls=(*KNOBS, "source"))
QUADVERB_NATURAL = Contender("halls/quadverb~, natural", "halls/quadverb~ -preset natural", ins=1)
QUADVERB_16 = Contender("halls/quadverb~, 1 of 16 sources", "halls/quadverb~ -in 16", ins=1)
MODELAY = Contender("halls/modelay~", "halls/modelay~ 10 -depth 2 -rate 1", ins=1,
                    is_reverb=False, controls=("mix", "delay"))
PINGPONG = Contender("halls/modelay~, pingpong", "halls/modelay~ -out 2 -preset pingpong", ins=1,
                     is_reverb=False)
IN_TEMPO = Contender("halls/modelay~, pingpong in tempo, duck",
                     "halls/modelay~ -out 2 -preset pingpong -beats 0.75 0.5 -duck 12", ins=1,
                     is_reverb=False)

PEERS = (REV2, REV3, FREEVERB, CREB_16, CREB_64, ZITA, FAUST_ZITA, FAUST_DATTORRO, PATCHED_DELAY)
OURS = (*NATURALS, MATCHED, CONCERT, CONCERT_BANDS,
        FDN, FDN_UNDAMPED, FDN_AIR, FDN_BASS_MONO, FDN_LAGRANGE7, FDN_BANDS, FDN_64,
        FDN_SHIMMER, FDN_ALL_SHIMMER, FDN_BLOOM, FDN_JUNCTION, FDN_CIRCULANT, FDN_DUCK, FDN_LAYER,
        *FDN_ENVELOPES, *DEFAULTS.values(), SPRING_DUB, PLATE_STEEL, PLATE_AIR, NESTAP_AIR,
        QUADVERB, QUADVERB_NATURAL, QUADVERB_16, MODELAY, PINGPONG, IN_TEMPO)
REFERENCE = REV3

# The peers in whose place each of ours might be used.
RIVALS = {
    **dict.fromkeys(NATURALS, (REV3, ZITA)),
    CONCERT: (REV3, CREB_16, ZITA, FAUST_ZITA),
    CONCERT_BANDS: (REV3, CREB_16),
    FDN: (REV3, CREB_16, ZITA, FAUST_ZITA, FAUST_DATTORRO),
    FDN_BANDS: (REV3, CREB_16),
    FDN_SHIMMER: (REV3,),
    FDN_ALL_SHIMMER: (REV3,),
    FDN_BLOOM: (REV3,),
    FDN_JUNCTION: (REV3,),
    FDN_CIRCULANT: (REV3,),
    FDN_DUCK: (REV3,),
    FDN_LAYER: (REV3,),
    FDN_64: (CREB_64,),
    **dict.fromkeys(DEFAULTS.values(), (FREEVERB, ZITA, FAUST_ZITA, FAUST_DATTORRO)),
    QUADVERB: (REV3, ZITA, FAUST_ZITA, FAUST_DATTORRO),
    QUADVERB_NATURAL: (REV3,),
    QUADVERB_16: (REV3,),
    MODELAY: (PATCHED_DELAY,),
    PINGPONG: (PATCHED_DELAY,),
    IN_TEMPO: (PATCHED_DELAY,),
}
