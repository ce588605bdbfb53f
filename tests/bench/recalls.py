"""What a recall costs, with eight objects among 128 scenes."""

from __future__ import annotations

from harness import Pd, PdError
from markdown_table import print_table
from patch import BLOCK, Patch

OBJECTS = ["fdn~", "fdn~", "fdn~", "plate~", "plate~", "nestap~", "quadverb~", "modelay~"]
SCENES = 128
MESSAGES = {"`recall`": "recall {scene}", "`recall` in 2 s": "recall {scene} 2000",
            "`morph`": "morph 1 128 {place}"}


def milliseconds(pd: Pd, message: str) -> float:
    """The mean over all the scenes, of which each differs from the last in every object."""
    patch = Patch()
    names = [f"object{index}" for index in range(len(OBJECTS))]
    for name, kind in zip(names, OBJECTS):
        patch.add(f"halls/{kind} -name {name}")
    patch.chain("receive scenes", f"halls/scenes {' '.join(names)}")
    stopwatch = patch.chain("receive start", "realtime")
    patch.connect(patch.add("receive stop"), stopwatch, inlet=1)
    patch.chain(stopwatch, "print info")
    for scene in range(1, SCENES + 1):
        settings = [f"mix {scene / SCENES}", f"depth {scene / 100}", f"gain {-scene / 10}"]
        patch.at_block(0, [*(f"{name} {each}" for name in names for each in settings),
                           f"scenes store {scene}"])
    sent = [message.format(scene=scene, place=scene / SCENES) for scene in range(1, SCENES + 1)]
    patch.at_block(1, ["pd dsp 1"])
    patch.at_block(9, ["start bang", *(f"scenes {each}" for each in sent), "stop bang"])
    result = pd.run(patch, 10 * BLOCK / pd.rate)
    if result.errors:
        raise PdError(result.errors[0])
    return float(result.info[0]) / SCENES


def report(pd: Pd, rounds: int) -> None:
    times = {name: min(milliseconds(pd, message) for _ in range(rounds))
             for name, message in MESSAGES.items()}
    print_table("Eight objects among 128 scenes:", ["message", "ms", "of a tick"],
                ([name, f"{ms:.2f}", f"{ms * pd.rate / BLOCK / 1000:.2f}"]
                 for name, ms in times.items()))
