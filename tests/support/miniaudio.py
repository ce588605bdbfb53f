"""Where the build finds miniaudio.h."""

import os
from pathlib import Path

from harness import CACHE

MINIAUDIO = Path(os.environ.get("MINIAUDIO") or CACHE / "miniaudio-source")
