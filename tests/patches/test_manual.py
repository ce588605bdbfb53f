"""The help patches and the docs are held to each object's table of parameters."""

import re
from pathlib import Path

import pytest

from catalogue import OBJECTS
from patchfile import INSTALLED, read

ROOT = Path(__file__).resolve().parents[2]
each_object = pytest.mark.parametrize("entry", OBJECTS, ids=str)


def parameters(entry, pd):
    """`feedback` and its like are dumped only while they hold."""
    refusal, = entry.send(pd, "", "nonsense").errors
    names = set(refusal.partition("takes")[2].split()) - {
        "dump", "print", "clear", "reflections", "paths"}
    assert names >= set(entry.state(pd, ""))
    return names


@each_object
def test_the_help_patch_has_a_control_for_every_parameter_and_preset(entry, pd):
    controls = [box.words[2:] for box in read(INSTALLED / f"{entry.name}-help.pd").every_control()
                if box.name in ("halls-slider", "halls-choice", "halls-toggle", "halls-list")]
    buttons = {"tap", "max", "kick"}  # which set no value
    assert parameters(entry, pd) - buttons <= {message for message, *_ in controls}
    assert {"default", "bare", *entry.presets} <= {
        words[0] for message, *words in controls if message == "preset"}


@each_object
def test_the_docs_name_every_parameter_and_preset(entry, pd):
    pages = ("messages.md", f"{entry.name.rstrip('~')}.md")
    text = "".join((ROOT / "docs" / page).read_text() for page in pages)
    assert parameters(entry, pd) | set(entry.presets) <= set(re.findall(r"`([\w-]+)[ `]", text))


def reference_words(name):
    page = read(INSTALLED / f"{name}-help.pd").find("reference")
    return {word for box in page.every_box() for word in box.words}


@each_object
def test_the_reference_page_names_every_parameter_and_preset(entry, pd):
    assert parameters(entry, pd) | set(entry.presets) <= reference_words(entry.name)


def test_the_help_and_the_docs_name_every_message_of_scenes(pd):
    refusal, = pd.send("halls/scenes", "nonsense", info_outlet=None).errors
    messages = set(refusal.partition("takes")[2].split())
    assert "morph" in messages
    assert messages <= reference_words("scenes")
    assert messages <= set(re.findall(r"`(\w+)[ `]", (ROOT / "docs/scenes.md").read_text()))


def test_the_help_and_the_docs_name_every_message_of_irmeter(pd):
    refusal, = pd.send("halls/irmeter", "nonsense", info_outlet=None).errors
    messages = set(refusal.partition("takes")[2].split())
    assert "match" in messages
    assert messages <= reference_words("irmeter")
    assert messages <= set(re.findall(r"\| `(\w+)", (ROOT / "docs/irmeter.md").read_text()))


@pytest.mark.parametrize("name, own", [("convolve", "set"), ("binaural", "facing")])
def test_the_help_and_the_docs_name_every_message(pd, name, own):
    refusal, = pd.send(f"halls/{name}~", "nonsense").errors
    messages = set(refusal.partition("takes")[2].split())
    assert own in messages
    assert messages <= reference_words(f"{name}~")
    assert messages <= set(re.findall(r"`(\w+)[ `]", (ROOT / f"docs/{name}.md").read_text()))
