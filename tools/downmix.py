"""Fold any number of channels into two, and lose none."""

from __future__ import annotations

import numpy as np

from audiofile import Audio, Sound

HALF_POWER = 0.5 ** 0.5
# Gains to left and right: L and R are the front pair, l and r other speakers on those sides, and
# C is any in the middle, or the LFE. W, X, Y and Z are B-format's.
GAINS = {
    "L": (1, 0), "R": (0, 1), "l": (HALF_POWER, 0), "r": (0, HALF_POWER),
    "C": (HALF_POWER, HALF_POWER),
    "W": (HALF_POWER, HALF_POWER), "X": (0.35, 0.35), "Y": (0.5, -0.5), "Z": (0.25, 0.25),
}
SPEAKERS = "CCLRCLRCClrClrlrClrClrCWXYZ"  # by libsndfile's SF_CHANNEL_MAP value
WAV_ORDER = {3: "LRC", 4: "LRlr", 5: "LRClr", 6: "LRCClr", 7: "LRCCClr", 8: "LRCClrlr"}
OGG_ORDER = {3: "LCR", 4: "LRlr", 5: "LCRlr", 6: "LCRlrC", 7: "LCRlrCC", 8: "LCRlrlrC"}
LAYOUTS = {3: "3.0", 4: "quad", 5: "5.0", 6: "5.1", 7: "6.1", 8: "7.1"}


def _places(sound: Sound) -> tuple[str, str]:
    """A key of GAINS for each channel, and how that was decided."""
    count = len(sound.audio)
    if any(sound.speakers):
        return "".join(SPEAKERS[speaker] for speaker in sound.speakers), "as the file labels them"
    if count in LAYOUTS:
        order = OGG_ORDER if sound.container == "OGG" else WAV_ORDER
        return order[count], f"taken as {LAYOUTS[count]}"
    return ("LR" * count)[:count], "taken as pairs"


def to_stereo(sound: Sound) -> tuple[Audio, list[str]]:
    """The two channels, and what to tell the user."""
    count, length = sound.audio.shape
    if count <= 2:
        return np.broadcast_to(sound.audio, (2, length)), []
    places, reason = _places(sound)
    gains = np.array([GAINS[place] for place in places]).T
    left, right = (" ".join(str(channel + 1) for channel in np.flatnonzero(side)) or "none"
                   for side in gains)
    note = f"{count} channels, {reason}, mixed to stereo: left has {left}, right has {right}"
    return gains @ sound.audio, [note]
