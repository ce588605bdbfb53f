"""What each object plays, to be compared between platforms: each preset, and some changes."""

from __future__ import annotations

import dataclasses
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from audiofile import Audio
from catalogue import OBJECTS, Entry, noise, sound
from harness import Pd
from patch import Patch
from rooms import room

SIGNAL = noise(0.05, silence=0.35)
CHANGE_SECONDS = 0.1
# Enough of Pd's time to load or match a room at one step in a block, as under an emulator.
WORKING_SECONDS = 60


@dataclasses.dataclass(frozen=True)
class Voice:
    flags: str
    ins: int
    outs: int
    change: str = ""  # a message that arrives in the tail


def _voices(entry: Entry, change: str) -> list[Voice]:
    return [*(Voice(f"-preset {preset}", 1, entry.outs)
              for preset in ("default", "bare", *entry.presets)),
            Voice(entry.ringing_flags, 1, entry.outs, change)]


VOICES = {
    **{entry.name: _voices(entry, "size 0.8" if entry.limits else "delay 20") for entry in OBJECTS},
    "binaural~": [Voice("", 16, 2), Voice("-in 2", 2, 2), Voice("-ambi 1", 4, 2, "facing 40 10")],
    "convolve~": [Voice("room", 1, 2), Voice("room -samplerate 44100 -reverse 1", 1, 2)],
}


def _patch_with_room(folder: str) -> Patch:
    patch, response = Patch(), room(0.3)
    response.astype("<f4").tofile(Path(folder, "room"))
    patch.add(f"table room {len(response)}")
    patch.chain("loadbang", patch.message(f"read -raw 0 1 4 l {folder}/room room"), "soundfiler")
    return patch


def play(pd: Pd, name: str, voices: Sequence[Voice], signal: Audio = SIGNAL) -> list[Audio]:
    """All in one Pd, which is slow to start under an emulator."""
    with tempfile.TemporaryDirectory() as folder:
        patch = _patch_with_room(folder)
        inlet, outlets, events = patch.add("*~ 1"), [], []
        for index, voice in enumerate(voices):
            box = patch.chain(f"receive voice{index}", f"halls/{name} {voice.flags}")
            for channel in range(voice.ins):
                patch.connect(inlet, box, inlet=channel)
            outlets += [(box, outlet) for outlet in range(voice.outs)]
            if voice.change:
                events.append((CHANGE_SECONDS, f"voice{index} {voice.change}"))
        audio = sound(pd.record(patch, signal, inputs=[(inlet, 0)], outputs=outlets, events=events,
                                settle=WORKING_SECONDS if name == "convolve~" else 0))
    return np.split(audio, np.cumsum([voice.outs for voice in voices])[:-1])


def match(pd: Pd) -> tuple[list[str], list[str]]:
    """What irmeter measures of the room, and the messages with which it matches fdn~ to it."""
    with tempfile.TemporaryDirectory() as folder:
        patch = _patch_with_room(folder)
        meter = patch.chain("receive meter", "halls/irmeter room")
        patch.chain(meter, "print setting")
        patch.connect(meter, patch.add("print info"), outlet=1)
        patch.at_block(0, ["meter match"])
        result = pd.run(patch, WORKING_SECONDS)
    assert result.errors == []
    assert result.info[-1] == "done"
    return result.info[:-1], [line.removeprefix("setting: ") for line in result.console
                              if line.startswith("setting: ")]
