"""The help patches and the docs are held to each object's table of parameters."""

import re
from pathlib import Path

import pytest

from catalogue import OBJECTS

ROOT = Path(__file__).resolve().parents[2]
pytestmark = pytest.mark.parametrize("entry", OBJECTS, ids=str)


def parameters(entry, pd):
    """`feedback` and its like are dumped only while they hold."""
    refusal, = entry.send(pd, "", "nonsense").errors
    names = set(refusal.partition("takes")[2].split()) - {"dump", "print", "clear", "reflections"}
    assert names >= set(entry.state(pd, ""))
    return names


def test_the_help_patch_has_a_control_for_every_parameter_and_preset(entry, pd):
    patch = " ".join((ROOT / "help" / f"{entry.name}-help.pd").read_text().split())
    assert parameters(entry, pd) <= set(re.findall(r"halls-\w+ \\\$0 (\w+)", patch))
    assert {"default", "bare", *entry.presets} <= set(re.findall(r"\$0 preset ([\w-]+)", patch))


def test_the_docs_name_every_parameter_and_preset(entry, pd):
    pages = ("messages.md", f"{entry.name.rstrip('~')}.md")
    text = "".join((ROOT / "docs" / page).read_text() for page in pages)
    assert parameters(entry, pd) | set(entry.presets) <= set(re.findall(r"`([\w-]+)[ `]", text))
