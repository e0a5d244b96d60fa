"""Where the `shakefit` process starts.

Building the whole command line costs more than a small `exsim` run, and scripts make thousands of
those. So `exsim FILE... [--out DIR]` goes straight to its work, and all else to the application.
"""

import gc
import os
import sys
from pathlib import Path

from shakefit.cli.exsim_run import run_and_report
from shakefit.cli.messages import plain_messages


def main() -> None:
    """Run the command line of this process."""
    words = sys.argv[1:]
    if words[:1] in (["exsim"], ["simulate"]) or words[:2] == ["site", "batch"]:
        # Their own threads fill the cores, and idle ones of the linear algebra would spin.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports, the compiler and figures make many objects and little garbage. A run of `exsim` is
    # so short that one collection would add 4 % to it.
    gc.set_threshold(200_000 if words[:1] == ["exsim"] else 50_000)
    try:
        if (call := simple_exsim_call(words)) is None:
            from shakefit.cli.app import main as run_application

            run_application()
        else:
            with plain_messages(words):
                run_and_report(*call)
    finally:
        gc.freeze()  # spares Python a last search of every module for garbage


def simple_exsim_call(words: list[str]) -> tuple[list[Path], Path | None] | None:
    """The files and the folder, if the words are `exsim`, files that exist, and at most --out."""
    if words[:1] != ["exsim"]:
        return None
    names, out = words[1:], None
    if "--out" in names[:-1]:
        at = names.index("--out")
        names, out = names[:at] + names[at + 2 :], Path(names[at + 1])
    # Path.is_file raises for an overlong name.
    is_simple = all(os.path.isfile(name) and name[0] != "-" for name in names)  # noqa: PTH113
    return (list(map(Path, names)), out) if is_simple else None
