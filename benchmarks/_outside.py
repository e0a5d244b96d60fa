"""Where other people's data and the reference figures lie. See docs/outside-data.md."""

import os
import sys
from pathlib import Path

SETTING = "SHAKEFIT_DATA"
FOLDER = Path(os.environ.get(SETTING) or Path(__file__).resolve().parents[2] / "shared").resolve()
POINTER = f"needs the outside data: set {SETTING} to its folder (see docs/outside-data.md)"


def outside(relative: str = "") -> Path:
    """A path in the folder. With no folder the benchmark is skipped; a missing file is an error."""
    if not FOLDER.is_dir():
        print(f"Skipped: this benchmark {POINTER}.")
        sys.exit(0)
    if not (FOLDER / relative).exists():
        sys.exit(f"{FOLDER / relative}: is missing from the outside data.")
    return FOLDER / relative
