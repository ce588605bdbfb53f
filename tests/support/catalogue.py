"""The signal objects, one row each. The tests of what they share run over these rows."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import soundfile

from audiofile import Audio
from harness import BUILD, Pd, Result

RATE = 48000
LOADING_SECONDS = 20  # of Pd's time, which costs little while the object sleeps


@dataclasses.dataclass(frozen=True)
class Limits:
    """What a reverb must reach. Mixing, ringing and coherence are for decay 2, undamped."""

    t30: float  # relative error at 1 kHz
    t30_bands: float  # and at bassfreq and treblefreq
    mixing_ms: float
    ringing_db: float
    coherence: float
    allpass_tail: float = 0  # seconds for which `bare` rings on with its loop open
    round_trip: float = 0  # seconds, where it is no room and has single echoes and sparse modes


@dataclasses.dataclass(frozen=True)
class Entry:
    name: str
    ins: int  # with no flags
    outs: int
    most_ins: int
    most_outs: int
    presets: tuple[str, ...]  # besides default and bare
    first_argument: tuple[str, str]  # the message that it stands for, and a value
    limits: Limits | None = None  # None for what is not a reverb
    ringing_flags: str = ""  # give it a tail, where the default has none
    indirect_flags: str = ""  # take the direct sound out of the wet sound, where it is in it
    still_flags: str = "-depth 0"  # stop its modulation
    decay_flags: str = ""  # let `decay` and `freeze` act, where they do not by default
    array_flags: str = ""  # name its arrays, in every box
    arrays: Mapping[str, Audio] = dataclasses.field(default_factory=dict, compare=False)
    # Settings to go through, for each message whose words are more than numbers in a range.
    lists: Mapping[str, tuple[str, ...]] = dataclasses.field(default_factory=dict, compare=False)

    def __str__(self) -> str:
        return self.name

    def preset(self, index: int) -> str:
        """One of its own presets, or `default` if it has too few."""
        return self.presets[index] if -len(self.presets) <= index < len(self.presets) else "default"

    def box(self, flags: str = "") -> str:
        return f"halls/{self.name} {flags} {self.array_flags}"

    def furnish(self, pd: Pd) -> Pd:
        """A Pd that has the object's arrays, and gives it time to take them in."""
        return pd.using(arrays=self.arrays, least_settle=LOADING_SECONDS) if self.arrays else pd

    def play(self, pd: Pd, flags: str, signal: Audio, **options: Any) -> Audio:
        """The default channels' output, with no error. One channel goes to every inlet."""
        signal = np.broadcast_to(signal, (self.ins, signal.shape[-1]))
        return sound(pd.render(self.box(flags), signal, self.outs, **options))

    def response(self, pd: Pd, flags: str, seconds: float, **options: Any) -> Audio:
        options.setdefault("settle", 0)
        return pd.impulse_response(self.box(flags), seconds, self.outs, **options)

    def send(self, pd: Pd, flags: str, *messages: str) -> Result:
        return pd.send(self.box(flags), *messages, info_outlet=self.outs)

    def state(self, pd: Pd, flags: str, *messages: str) -> dict[str, str]:
        """What `dump` reports after those messages, none of which may be refused.

        A name that comes again is joined on as a flag, so that no line is lost.
        """
        result = self.send(pd, flags, *messages, "dump")
        assert result.console == []
        state: dict[str, str] = {}
        for name, _, words in (line.partition(" ") for line in result.info):
            state[name] = f"{state[name]} -{name} {words}" if name in state else words
        return state


def _room_file(name: str, seconds: float, seed: int) -> str:
    """Writes it on Pd's path. Several workers may do so at once."""
    draft = BUILD / f"{name}.{os.getpid()}"
    BUILD.mkdir(exist_ok=True)
    soundfile.write(draft, _room(seconds, seed=seed), RATE, "FLOAT", format="WAV")
    draft.replace(BUILD / name)
    return name


def _room(decay: float, seed: int) -> Audio:
    """Noise that falls 60 dB in that time, and lasts a fifth longer."""
    time = np.arange(round(1.2 * decay * RATE)) / RATE
    return np.random.default_rng(seed).normal(0, 0.02, len(time)) * 1000 ** (-time / decay)


FDN = Entry(
    "fdn~",
    ins=2,
    outs=2,
    most_ins=64,
    most_outs=64,
    presets=("natural", "booth", "studio", "recital", "concert", "church",
             "room", "chamber", "hall", "cathedral", "gated", "nonlin", "reverse",
             "sizzle", "muffled",
             "shimmer", "bloom", "schroeder",
             "frenette", "frenette-taps", "frenette12", "frenette16"),
    first_argument=("decay", "3"),
    limits=Limits(t30=0.05, t30_bands=0.1, mixing_ms=50, ringing_db=2.0, coherence=0.08),
    lists={
        "delays": ("0 0 0 0", "500 500 500 500", "31 43 59 71", "23 37 41", "250"),
        "matrix": ("householder", "circulant", "random", "identity", "junction" + " 1 2 5 9" * 4,
                   " ".join(str(index * index % 17 - 8) for index in range(256)),
                   " ".join(str(index % 17 // 16) for index in range(256)), "hadamard"),
        "ingains": ("-2 " * 15 + "2", "2 " * 15 + "-2", "1 0 " * 15 + "0.5 1", ""),
        "outgains": ("-2 " * 15 + "2", "2 " * 15 + "-2", "1 0 " * 15 + "0.5 1", ""),
        "phases": ("0 -360 0", "0 360 90", "90 45 180", "", "30"),
        "allpasses": ("0.1 0.1 0.1", "12 12 12", "1.1 2.3 4.7", "", "3"),
        "envelope": ("0 -100 1 -100", "0 12 2000 12", "0 0 100 -10 300 0", "", "50 -20 400 0"),
        "feeds": ("-40 -40 -40", "24 24 24", "6 0 -3", "", "3"),
        "balance": ("-80 " * 19 + "-80", "12 " * 19 + "12", "0 -3 " * 9 + "3 0", "",
                    "-6 3 " * 19 + "0 0"),
        "coherence": ("-1 " * 9 + "-1", "1 " * 9 + "1", "0.9 " * 5 + "0 " * 4 + "0", ""),
        "taps": ("1 0 -4 2 0 4", "1 250 4 2 250 -4", "2 125 0.5 1 60 0.5", "", "1 9 1"),
    },
)
PLATE = Entry(
    "plate~",
    ins=2,
    outs=2,
    most_ins=2,
    most_outs=8,
    presets=("vocal", "drums", "bright", "dark", "steel", "dattorro"),
    first_argument=("decay", "3"),
    limits=Limits(t30=0.1, t30_bands=0.1, mixing_ms=120, ringing_db=2.6, coherence=0.12,
                  allpass_tail=0.9),
)
NESTAP = Entry(
    "nestap~",
    ins=2,
    outs=2,
    most_ins=16,
    most_outs=16,
    presets=("small", "large", "even", "csound-small", "csound-medium", "csound-large",
             "schroeder"),
    first_argument=("preset", "large"),
    limits=PLATE.limits,
    lists={
        "chain": ("ap 1 -0.9 ( ap 1 0.9 ) delay 1", "ap 300 0.9 ( ap 300 -0.9 ) delay 300",
                  "ap 30 0.5 ( ap 11 0.3 ) delay 70", "delay 50 gain 0.5",
                  "osc 3 -0.8 0 delay 30", "osc 40 0.8 90 delay 30",
                  "in 1 ap 9 0.6 tap 0.5 in -1 delay 40 ap 23 0.5 tap 0.5"),
    },
)
QUADVERB = Entry(
    "quadverb~",
    ins=1,
    outs=4,
    most_ins=16,
    most_outs=16,
    presets=("studio", "hall", "church", "livingroom", "classroom", "concert", "cathedral",
             "natural", "stautner"),
    first_argument=("decay", "3"),
    limits=Limits(t30=0.07, t30_bands=0.1, mixing_ms=120, ringing_db=2.4, coherence=0.12),
    indirect_flags="-direct 0",
    lists={
        "source": ("1 0 0 0", "1 100 100 100", "1 6.1 7.3 1.7", "1 3 12 2"),
        "cylinder": ("1 0 0 0.01", "1 100 100 20", "1 8 9 2", "16 4 5 1"),
        "panel": ("1 0 0 0.01 -180", "1 100 100 100 180", "1 6 14 5 180", "16 2 8 4 90"),
        "remove": ("1", "16"),
        "material": ("all concrete", "all 1 1 1", "floor carpet", "left 0 1 0"),
        "pattern": ("1 0", "1 1", "1 0.5", "1 0.2"),
        "aim": ("1 -180 -90", "1 180 90", "1 40", "1 -100 30"),
        "facing": ("-170", "10", "100", "-35"),
    },
)
SPRING = Entry(
    "spring~",
    ins=2,
    outs=2,
    most_ins=2,
    most_outs=8,
    presets=("amp", "studio", "dub"),
    first_argument=("decay", "3"),
    limits=Limits(t30=0.1, t30_bands=0.1, mixing_ms=120, ringing_db=9, coherence=0.12,
                  round_trip=0.051),
    lists={"springs": ("15 15", "120 120", "40 55", "33", "21 47 62 90")},
)
MODELAY = Entry(
    "modelay~",
    ins=1,
    outs=1,
    most_ins=64,
    most_outs=64,
    presets=("vibrato", "chorus", "flanger", "pingpong", "echo"),
    first_argument=("delay", "30"),
    ringing_flags="-delay 37 -feedback 0.9",
    lists={"beats": ("0.01", "2", "0.75", "", "0.5 1")},
)
CONVOLVE = Entry(
    "convolve~",
    ins=2,
    outs=2,
    most_ins=64,
    most_outs=64,
    presets=(),
    first_argument=("set", "booth"),
    still_flags="",
    decay_flags="-tail 120",
    array_flags=f"-samplerate {RATE} -set room",
    arrays={"room": _room(1, seed=2), "booth": _room(0.4, seed=3)},
    lists={
        "set": ("booth", "room booth", "room booth booth room", "room"),
        "open": (_room_file("test-booth.wav", 0.4, 4), _room_file("test-room.wav", 1, 5)),
        "channels": ("1", "1 1", "1 1 1 1"),
        "samplerate": ("22050", "96000", "44100"),
        "length": ("5", "900", "300"),
        "tail": ("80", "200", "120"),
        "freeze": ("0", "1", "0.5"),  # which, without a tail, would be answered with an error
    },
)
BINAURAL = Entry(
    "binaural~",
    ins=16,
    outs=2,
    most_ins=64,
    most_outs=2,
    presets=(),
    first_argument=("sofa", "MIT_KEMAR_normal_pinna.sofa"),
    still_flags="",
    lists={
        "facing": ("-170 -90 -170", "170 90 170", "10 20 30", "-100 0 0"),
        "speakers": tuple(" ".join(str(first + step * index) for index in range(16))
                          for first, step in [(-170, 1), (170, -1), (-160, 21)]),
    },
)
# Every other row above is made of delays, with a length and modulation.
OBJECTS = [row for row in list(globals().values())
           if isinstance(row, Entry) and row not in (CONVOLVE, BINAURAL)]
EFFECTS = [*OBJECTS, CONVOLVE]  # with a tail, and a dry sound to mix it with
SIGNAL_OBJECTS = [*EFFECTS, BINAURAL]
REVERBS = [entry for entry in OBJECTS if entry.limits]


def sound(result: Result) -> Audio:
    assert result.errors == []
    assert result.finite
    return result.audio


def noise(seconds: float, channels: int = 1, silence: float = 0) -> Audio:
    """White noise at -20 dB that single precision holds exactly, and then silence."""
    burst = np.random.default_rng(1).normal(0, 0.1, (channels, round(seconds * RATE)))
    return np.pad(burst.astype(np.float32).astype(float), ((0, 0), (0, round(silence * RATE))))


def sine(hertz: float, seconds: float) -> Audio:
    """It fades in over 0.1 s, so that its start is no click."""
    time = np.arange(round(seconds * RATE)) / RATE
    fade = np.sin(np.pi / 2 * np.minimum(time / 0.1, 1)) ** 4
    return np.asarray(0.25 * fade * np.sin(2 * np.pi * hertz * time))


def between(audio: Audio, start: float, end: float | None = None) -> Audio:
    return audio[..., round(start * RATE):None if end is None else round(end * RATE)]


def delayed(audio: Audio, ms: float) -> Audio:
    return np.pad(audio, ((0, 0), (round(ms * RATE / 1000), 0)))[:, :audio.shape[1]]
