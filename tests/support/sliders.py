"""Settings under which a message is heard, and streams of it as a slider sends them."""

import numpy as np

import parameters
from catalogue import BINAURAL, CONVOLVE, MODELAY, RATE, sine
from measures import click

STEP = 0.01
CLICK_LIMIT = -80
# Their purpose is roughness. `frenette` has `update 50`, as published.
ROUGH = {"interp none", "preset frenette", "preset frenette-taps"}
# What makes a parameter heard, where the defaults leave it idle.
MOVING = "-depth 1 -rate 2"
# A shimmer that climbs takes the note itself past 4 kHz. test_shimmer.py listens to one pass of it.
DOWNWARDS = "-interval -12"
NEEDS = {
    "drydelay": "-mix 0.5", "threshold": "-gate 50", "gate": "-gate 1 -threshold 0",
    "rate": MOVING, "shape": MOVING, "interp": MOVING, "update": MOVING,
    "spread": f"{MOVING} -shape random", "seed": f"{MOVING} -shape random",
    "shimmer": DOWNWARDS,
    "mixlaw": "-mix 0.5", "dryouts": "-mix 0.5", "release": "-duck 20", "layer": "-freeze 1",
    "aim": "-pattern 1 0.7", "remove": "-cylinder 1 8 9 2 -panel 16 2 8 4 90",
}
OWN_NEEDS = {
    MODELAY: {**dict.fromkeys(("damping", "mode", "lowdamping", "freeze"), "-feedback 0.7"),
              "tempo": "-beats 0.125 -feedback 0.7", "threshold": "-duck 20"},
    CONVOLVE: {name: f"{CONVOLVE.decay_flags} {NEEDS.get(name, '')}"
               for name in ("decay", "bass", "treble", "freeze", "layer")},
    BINAURAL: {"speakers": "-in 16"},
}


def flags_for(entry, name):
    flags = {**NEEDS, **OWN_NEEDS.get(entry, {})}.get(name, "")
    if "shape" not in parameters.names(entry):
        flags = flags.replace("-shape random", "")
    return f"{flags} {entry.indirect_flags if name not in ('direct', 'source') else ''}"


def smooth(entry, name):
    """The parameter without its rough settings: `update` is slow from 2 samples on."""
    stops = parameters.discover(entry, name).stops
    if name == "update":
        return parameters.Parameter(name, (stops[0], "2"))
    if name == "drive":  # more puts harmonics over 4 kHz; test_spring.py sweeps it on a softer note
        return parameters.Parameter(name, (stops[0], "12", "6"))
    return parameters.Parameter(name, tuple(s for s in stops if f"{name} {s}" not in ROUGH))


def swing(name, low, high, seconds, start=0, pace=1):
    """A slider on a sine of `pace` rad/s, that sets out from the middle."""
    return [(start + time, f"{name} {(low + high + (high - low) * np.sin(pace * time)) / 2:.6f}")
            for time in np.arange(0, seconds, STEP)]


def loudest_click(entry, pd, flags, events):
    """Under a 220 Hz sine, from the first message until half a second after the last."""
    times = [time for time, _ in events]
    output = entry.play(pd, flags, sine(220, max(times) + 0.5), events=events)
    return click(output, RATE, min(times))
