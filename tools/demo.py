#!/usr/bin/python3
"""Run a recording through the reverbs in Pd, and write one sound file for each.

Also walk it around the listener, in AmbiX and for headphones.

Given a room's impulse response, run it through that room instead: as measured, with a grafted tail,
and as matched by fdn~.
"""

from __future__ import annotations

import argparse
import math
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

import audiofile
import recording
import room
import walk
from audiofile import Audio
from dist import DESCRIPTIONS, ROOT
from harness import BUILD, Event, Pd, PdError, Result
from patch import Patch

# The name of the file, and the object box, which has two inputs and two outputs.
RENDERS = {
    "fdn-natural": "halls/fdn~ 3 -preset natural -mix 0.35",
    "fdn-natural-short": "halls/fdn~ 0.5 -preset natural -mix 0.35",
    "fdn-natural-long": "halls/fdn~ 10 -preset natural -mix 0.4",
    "fdn-concert": "halls/fdn~ -preset concert -mix 0.35",
    "fdn-booth": "halls/fdn~ -preset booth -mix 0.35",
    "fdn-studio": "halls/fdn~ -preset studio -mix 0.35",
    "fdn-recital": "halls/fdn~ -preset recital -mix 0.35",
    "fdn-church": "halls/fdn~ -preset church -mix 0.4",
    "fdn": "halls/fdn~ -mix 0.35",
    "fdn-hall": "halls/fdn~ -preset hall -mix 0.35",
    "fdn-cathedral": "halls/fdn~ -preset cathedral -mix 0.45",
    "fdn-gated": "halls/fdn~ -preset gated -mix 0.5",
    "fdn-nonlin": "halls/fdn~ -preset nonlin -mix 0.5",
    "fdn-reverse": "halls/fdn~ -preset reverse -mix 0.5",
    "fdn-schroeder": "halls/fdn~ -preset schroeder -mix 0.35",
    "quadverb-circling": "halls/quadverb~ 1.5 -in 2 -out 2 -doppler 1 -direct 2",
    "plate": "halls/plate~ -mix 0.35",
    "plate-dattorro": "halls/plate~ -preset dattorro -mix 0.35",
    "plate-steel": "halls/plate~ -preset steel -mix 0.35",
    "spring": "halls/spring~ -mix 0.35",
    "spring-amp": "halls/spring~ -preset amp -mix 0.35",
    "spring-dub": "halls/spring~ -preset dub -mix 0.45",
    "nestap": "halls/nestap~ -mix 0.35",
    "nestap-csound-large": "halls/nestap~ csound-large -mix 0.25",
    "fdn-frenette": "halls/fdn~ -preset frenette -gain -15 -mix 0.35",
    "modelay-chorus": "halls/modelay~ -in 2 -out 2 -preset chorus -mix 0.5",
    "modelay-echo": "halls/modelay~ -in 2 -out 2 -preset echo -mix 0.35",
}
# A reverb that has no line above is played as it starts.
RENDERS |= {name[:-1]: f"halls/{name} -in 2 -out 2 -mix 0.35" for name in DESCRIPTIONS
            if (ROOT / "dsp/reverbs" / name[:-1]).is_dir()
            and not any(box.startswith(f"halls/{name} ") for box in RENDERS.values())}
ROOM_BOX = "halls/fdn~"
ROOM_RECEIVER = "fdn"  # where [qlist] sends the saved messages
CONVOLVED = {"exact": "", "grafted": " -tail 120"}  # the end of the file's name, and flags

CEILING = 10 ** (-1 / 20)  # leaves room for peaks between samples
SILENCE = 10 ** (-90 / 20)  # relative to the peak
TAIL_SECONDS = (8, 32, 200)  # tried in turn; the last outlasts the longest decay
QUIET_SECONDS = 1.5  # longer than any predelay, so that no sound can still be on its way
LONGEST_RESPONSE_SECONDS = 60  # that irmeter takes
LOADING_SECONDS = (4, 40, 400)  # tried in turn, for convolve~ to take in a response
LEAD_SECONDS = 0.005  # of a response that stay before its onset
LONGEST_WALK_SECONDS = 30  # Pd is slow to open a patch with many more steps


class DemoError(Exception):
    """Its text is for the user."""


def find_voice(pd: Pd) -> Path:
    """The recording that comes with Pd's documentation."""
    prefix = Path(shutil.which(pd.binary) or pd.binary).resolve().parent.parent
    for folder in (prefix, prefix / "lib/pd", Path("/usr/share/puredata")):
        if (voice := folder / "doc/sound/voice.wav").exists():
            return voice
    raise DemoError("cannot find Pd's voice.wav; name a recording with IN=file")


def read(path: Path, prepare: Callable[[Path], recording.Recording]) -> tuple[Audio, int]:
    """Also prints what the file holds, and what was done to it."""
    try:
        prepared = prepare(path)
    except audiofile.UnreadableFile as error:
        raise DemoError(f"cannot read {path}: {error}") from error
    print(f"{path}: {prepared.audio.shape[1] / prepared.rate:.1f} s at {prepared.rate} Hz")
    for note in prepared.notes:
        print(f"  {note}")
    return prepared.audio, prepared.rate


def circling(seconds: float) -> list[Event]:
    """Walks both of quadverb~'s sources round its default listener, 2 m away, once in 1.5 s."""
    events = []
    for time in np.arange(0, min(seconds, LONGEST_WALK_SECONDS), 0.025):
        angle = 2 * np.pi * time / 1.5
        place = f"{6.1 + 2 * np.sin(angle):.3f} {7.3 + 2 * np.cos(angle):.3f} 1.7"
        events += [(float(time), f"source {source} {place}") for source in (1, 2)]
    return events


def render_whole(pd: Pd, box: str, dry: Audio, setup: Sequence[str] = ()) -> Audio:
    """The output, up to where the tail has died."""
    events = circling(dry.shape[1] / pd.rate) if "quadverb~" in box else []
    return until_silent(box, dry, pd.rate, lambda padded: pd.render(
        box, padded, setup=setup, events=events, settle=1 if setup else 0))


def until_silent(box: str, dry: Audio, rate: int, render: Callable[[Audio], Result]) -> Audio:
    for seconds in TAIL_SECONDS:
        result = render(np.pad(dry, ((0, 0), (0, seconds * rate))))
        if result.errors or not result.finite:
            raise DemoError(f"[{box}] failed: {'; '.join(result.errors) or 'output not finite'}")
        envelope = np.abs(result.audio).max(axis=0)
        end = np.flatnonzero(envelope > SILENCE * envelope.max()).max(initial=dry.shape[1] - 1) + 1
        if len(envelope) - end >= QUIET_SECONDS * rate:
            return result.audio[:, :end + 1]  # so that even a plain delay ends in silence
    raise DemoError(f"[{box}] still sounds {TAIL_SECONDS[-1]} s after its input ended")


def convolve(pd: Pd, box: str, response: Audio, rate: int, dry: Audio) -> Result:
    """Plays `dry` through the convolve~ in `box`, once that has taken in the response."""
    for seconds in LOADING_SECONDS:
        patch = Patch()
        target = patch.chain("receive target", box)
        patch.connect(target, patch.add("print info"), outlet=2)
        patch.chain("receive start", patch.message("start"), "print info")
        ports = [(target, 0), (target, 1)]
        with tempfile.TemporaryDirectory() as folder:
            setup = [room.add_response(patch, response, Path(folder)),
                     f"target samplerate {rate}", "target set response"]
            result = pd.record(patch, dry, inputs=ports, outputs=ports, setup=setup, settle=seconds)
        if result.errors or result.info[-2:] == ["ready", "start"]:
            return result
    raise DemoError(f"[{box}] was not ready after {LOADING_SECONDS[-1]} s")


def save(path: Path, audio: Audio, rate: int, what: str) -> None:
    excess = max(np.abs(audio).max() / CEILING, 1)
    audiofile.write(path, audio / excess, rate)
    note = f", turned down {20 * np.log10(excess):.1f} dB" if excess > 1 else ""
    print(f"  {path}: {what}, {audio.shape[1] / rate:.1f} s{note}")


def mix_for(direct_db: float, dry: Audio, wet: Audio) -> float:
    """The `mix` that puts the dry sound that far over the wet one.

    It goes by their energies, since a room's gain depends on what is played in it.
    """
    wet_gain = np.linalg.norm(wet) / np.linalg.norm(dry) if dry.any() else 1
    return float(1 / (1 + wet_gain * 10 ** (direct_db / 20)))


def write_convolved(pd: Pd, dry: Audio, response: Audio, rate: int, stem: Path) -> None:
    response = response[max(0, room.onset(response) - round(LEAD_SECONDS * rate)):]
    for name, flags in CONVOLVED.items():
        box = f"halls/convolve~ -max {math.ceil(1000 * len(response) / rate)}{flags}"
        audio = until_silent(box, dry, pd.rate, partial(convolve, pd, box, response, rate))
        save(Path(f"{stem}-{name}.wav"), audio, pd.rate, f"[{box}]")


def write_room(pd: Pd, source: Path, room_file: Path, folder: Path) -> None:
    dry, rate = read(source, recording.as_stereo)
    (measured,), room_rate = read(room_file, recording.as_response)
    try:
        theirs = room.analyse(pd, measured, room_rate, match=True)
        impulse = np.array([[1.0], [0.0]])
        response = render_whole(pd.using(rate=room_rate), ROOM_BOX, impulse, theirs.messages)
        ours = room.analyse(pd, response[0, :LONGEST_RESPONSE_SECONDS * room_rate], room_rate)
    except room.UnusableResponse as error:
        raise DemoError(f"cannot match {room_file}: {error}") from error
    print(room.comparison(theirs, ours))
    for remark in theirs.remarks:
        print(f"  {remark}")

    folder.mkdir(parents=True, exist_ok=True)
    name = room_file.stem
    player = pd.using(rate=rate)
    wet = render_whole(player, ROOM_BOX, dry, theirs.messages)
    mix = f"mix {mix_for(theirs.direct_db, dry, wet):.3g}"
    played = render_whole(player, ROOM_BOX, dry, [*theirs.messages, mix])
    save(folder / f"{source.stem}-in-{name}.wav", played, rate,
         f"{source.name} at {mix}, for the room's direct level of {theirs.direct_db:.1f} dB")
    write_convolved(player, dry, measured, room_rate, folder / f"{source.stem}-in-{name}")
    save(folder / f"{name}-response.wav", response, room_rate, "fdn~'s response")
    script = folder / f"{name}-messages.txt"
    script.write_text("".join(f"{ROOM_RECEIVER} {message};\n" for message in theirs.messages))
    print(f"  {script}: for [qlist] to send to [receive {ROOM_RECEIVER}]")
    chart = folder / f"{name}-decay.svg"
    curves = {"room": (theirs.times - room.onset(measured) / room_rate, theirs.curve),
              "fdn~, wet only": (ours.times, ours.curve)}
    import decaychart  # only here, as matplotlib is slow to load
    decaychart.save(chart, f"Energy decay: {room_file.name}", curves)
    print(f"  {chart}: both decay curves")


def write_walk(pd: Pd, dry: Audio, stem: Path) -> None:
    field = until_silent(walk.ROOM_BOX, walk.sound(dry, pd.rate), pd.rate, partial(
        pd.render, walk.ROOM_BOX, outs=walk.CHANNELS, setup=walk.place(0), events=walk.steps(),
        settle=1))
    save(Path(f"{stem}-ambix.wav"), field, pd.rate,
         f"a walk around the listener, in AmbiX of order {walk.ORDER}")
    if not any(BUILD.glob("halls/binaural~.*")):
        print("  no walk for headphones: binaural~ was not built")
        return
    ears = until_silent(walk.HEAD_BOX, field, pd.rate, partial(pd.render, walk.HEAD_BOX, settle=1))
    save(Path(f"{stem}-binaural.wav"), ears, pd.rate, "the same walk, for headphones")


def write_renders(pd: Pd, source: Path, folder: Path) -> None:
    dry, rate = read(source, recording.as_stereo)
    folder.mkdir(parents=True, exist_ok=True)
    for name, box in RENDERS.items():
        audio = render_whole(pd.using(rate=rate), box, dry)
        save(folder / f"{source.stem}-{name}.wav", audio, rate, f"[{box}]")
    write_walk(pd.using(rate=rate), dry, folder / f"{source.stem}-walk")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--input", metavar="FILE", default=os.environ.get("IN"),
                        help="any file that libsndfile reads (default: $IN, or Pd's voice.wav)")
    parser.add_argument("--room", metavar="FILE", default=os.environ.get("ROOM"),
                        help="an impulse response to match (default: $ROOM)")
    parser.add_argument("--out", metavar="DIR", type=Path, default=BUILD / "demo",
                        help="where the files go (default: build/demo)")
    arguments = parser.parse_args()
    # A file's name need not be text in the terminal's encoding.
    sys.stdout.reconfigure(errors="surrogateescape")  # type: ignore[attr-defined]
    pd = Pd(timeout=None)
    try:
        source = Path(os.path.expanduser(arguments.input)) if arguments.input else find_voice(pd)
        if arguments.room:
            write_room(pd, source, Path(os.path.expanduser(arguments.room)), arguments.out)
        else:
            write_renders(pd, source, arguments.out)
    except (DemoError, PdError) as error:
        sys.exit(f"demo: {error}")
    except OSError as error:
        sys.exit(f"demo: cannot write {error.filename or arguments.out}: {error.strerror}")


if __name__ == "__main__":
    main()
