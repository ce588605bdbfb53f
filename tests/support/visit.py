"""The driver of patches: it works a copy of one as a user would, and notes what follows."""

import dataclasses
import re
import tempfile
from pathlib import Path

import numpy as np

from draft import Draft
from patch import Patch
from patchfile import INTERNAL, RECEIVE, patches

SPEAKERS = 4


@dataclasses.dataclass
class Step:
    """The run fills it in."""

    action: str
    heard: dict[str, list[str]] = dataclasses.field(default_factory=dict)
    latest: dict[str, str] = dataclasses.field(default_factory=dict)  # also from earlier steps

    def __getitem__(self, name):
        """What reached $0-<name> before the next step."""
        return self.heard.get(name, [])

    def shown(self, name):
        """What a display or a watched array holds as the step ends: a label, or numbers."""
        first, *rest = self.latest[name].replace("\\", "").split()
        if first == "label":
            return " ".join(rest)
        return np.array([first, *rest], float) if rest else float(first)

    @property
    def level(self):
        """The loudest moment at any [dac~], in dB, where silence is -100."""
        return max(map(float, self["speakers"])) - 100


class Visit(Draft):
    """First say what the user does, and then run it once.

    `do`, `click` and `wait` take turns, and each returns its Step. `at`, `send` and `report` name
    their own time. An action is a receiver and its message, where $0 is the patch's.
    """

    def __init__(self, page, folder=None, opening_ms=100):
        """The page is an installed patch's name, or a path. The folder's abstractions go first."""
        super().__init__(page if isinstance(page, Path) else patches()[page])
        self.steps, self.ms = [Step("opening")], opening_ms
        self._folders = [folder] if folder else []
        self._watched, self._arrays, self._step_ends = set(), [], [opening_ms]
        self.speakers = [(self.add(f"catch~ speaker-{number}"), 0) for number in range(SPEAKERS)]
        self.chain("catch~ speakers", "env~ 1024", "print speakers")

    def do(self, action, ms=30):
        receiver, _, message = action.partition(" ")
        self.chain(self._begin(action, ms), self.message(message), f"s {receiver}")
        return self.steps[-1]

    def click(self, box, message="bang", ms=30):
        """For a box of the patch or its subpatches that has no receive name."""
        window = next(window for window in self.page.windows() if box in window.boxes)
        name = f"$0-box{len(self.steps)}"
        self.within(window).chain(f"r {name}", window.boxes.index(box))
        return self.do(f"{name} {message}", ms)

    def wait(self, ms):
        self._begin("waiting", ms)
        return self.steps[-1]

    def at(self, ms, *boxes):
        return self.chain("loadbang", f"delay {ms}", *boxes)

    def send(self, ms, action):
        receiver, _, message = action.partition(" ")
        self.at(ms, self.message(message), f"s {receiver}")

    def watch(self, *names, arrays=()):
        """Each step notes what reaches $0-<name>, and what the arrays $0-<array> hold at last."""
        self._watched.update(names)
        self._arrays += arrays

    def listen(self, *boxes):
        """Whatever leaves these boxes is one of the `reports`."""
        self.chain(*boxes, "list prepend got", "list trim", "print info")

    def report(self, ms, *boxes):
        self.listen(self.at(ms, *boxes))

    def run(self, pd, ms=None):
        """Until the last step ends, or that long. Returns the errors, each after its action."""
        return self._play(pd, lambda host: host.run(self, (ms or self.ms) / 1000))

    def reports(self, pd, ms):
        """Runs without an error, and returns the numbers of each report."""
        assert self.run(pd, ms + 10) == []
        return [np.array(line.split()[1:], float) for line in self.result.info]

    def record(self, pd, ms, *boxes):
        """Runs without an error. Returns the signal at each box's first outlet, or the speakers."""
        outputs = [(box, 0) for box in boxes] or self.speakers[:2]
        return self.render(pd, np.zeros(ms * pd.rate // 1000), inputs=[], outputs=outputs).audio

    def render(self, pd, signal, errors=0, **options):
        """Runs with that many errors, with the options and the result of Pd.record."""
        found = self._play(pd, lambda host: host.record(self, signal, **options))
        assert len(found) == errors, found
        return self.result

    def text(self):
        """The copy lies elsewhere, so the paths that it declares would lead astray."""
        text = re.sub(r"(?m)^#X declare .*\n", "", super().text())
        return metered(text.replace("halls/internal/", ""))

    def _begin(self, action, ms):
        """Returns the box that bangs as the step begins."""
        start = self.at(self.ms)
        self.chain(start, f"f {len(self.steps)}", "print step")
        self.steps.append(Step(action))
        self.ms += ms
        self._step_ends.append(self.ms)
        return start

    def _play(self, pd, play):
        for name in sorted(self._watched):
            self.chain(f"r $0-{name}", f"print {name}")
        for name in self._arrays:
            for end in self._step_ends[1:]:
                self.at(end - 1, f"array get $0-{name}", f"print {name}")
        with tempfile.TemporaryDirectory() as folder:
            copies = Path(folder) / "copy/internal"
            copies.mkdir(parents=True)
            write_meter(copies)
            for path in INTERNAL.glob("*.pd"):
                (copies / path.name).write_text(metered(path.read_text()))
            self.result = play(pd.using(paths=[*self._folders, copies, *pd.paths]))
        return self._fill_in_steps()

    def _fill_in_steps(self):
        errors, step, bad = [], self.steps[0], set(self.result.errors)
        for line in self.result.console:
            name, _, words = line.partition(": ")
            if line in bad:
                errors.append(f"{step.action}: {line}")
            elif name == "step":
                before, step = step, self.steps[int(words)]
                step.latest.update(before.latest)
            else:
                step.latest[name] = words.removeprefix("list ")
                step.heard.setdefault(name, []).append(step.latest[name])
        assert step is self.steps[-1]
        return errors


def metered(text):
    """The patch with a [metered~] for each [dac~]."""
    return re.sub(r"(#X obj \d+ \d+) dac~", r"\1 metered~", text)


def write_meter(folder, apart=True):
    """[metered~] throws all its magnitudes to `speakers`, and each signal to `speaker-<number>`."""
    meter = Patch()
    for number in range(SPEAKERS):
        signal = meter.add("inlet~")
        meter.chain(signal, "abs~", "throw~ speakers")
        if apart:
            meter.chain(signal, f"throw~ speaker-{number}")
    (folder / "metered~.pd").write_text(meter.text())


def controls(window, arguments=()):
    """Each control that has a public receive name, down through the abstractions."""
    def filled(word):
        for number, argument in enumerate(arguments, 1):
            word = word.replace(f"${number}", argument)
        return word

    for box in window.every_box():
        if box.name in RECEIVE and "-ui-" in box.words[RECEIVE[box.name]]:
            yield box, filled(box.words[RECEIVE[box.name]])
        elif box.abstraction:
            yield from controls(box.abstraction, [filled(word) for word in box.words[1:]])
