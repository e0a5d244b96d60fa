"""`shakefit invert` as a whole process, from fas.csv to 400 effective samples of every parameter.

Tables and figures are included, and compilation is not: a short run comes first. With --released,
a checkout of commit 650fe9f is timed on the same file, turn about with this one.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import pandas as pd
from _measure import CHECKOUT, report, run_command

from shakefit.files.tables import write_table

sys.path.insert(0, str(CHECKOUT))
from tests.invert.made_spectra import made_spectra

TARGETS_S = {1: 60, 10: 900}
TARGET_RATIO = 1 / 3


def invert(checkout: Path, fas: Path, *flags: str) -> dict[str, float]:
    """The times, memory and diagnostics of one process."""
    with tempfile.TemporaryDirectory() as out:
        words = ["invert", fas, "--study", "groningen-v5", "--out", out, *flags]
        timing, peak_mib = run_command(*words, checkout=checkout)
        summary = pd.read_csv(Path(out, "summary.csv"))
    return {
        "wall (s)": timing.wall_s,
        "CPU (s)": timing.cpu_s,
        "memory (MiB)": peak_mib,
        "least effective samples": summary["ess"].min(),
        "converged": float(summary["converged"].all()),
    }


def run(scale: int, checkouts: dict[str, Path], seeds: int, flags: list[str]) -> bool:
    events, records = 23 * scale, 248 * scale
    with tempfile.TemporaryDirectory() as folder:
        fas, small = Path(folder, "fas.csv"), Path(folder, "small.csv")
        write_table(made_spectra(1, "everything", events, 80, records)[0], fas, digits=6)
        write_table(made_spectra(1, "everything", 4, 4, 12)[0], small, digits=6)
        for checkout in checkouts.values():
            invert(checkout, small, "--max-steps", "10")
        runs = pd.DataFrame(
            {"checkout": name, **invert(checkout, fas, "--seed", str(seed), *flags)}
            for seed in range(1, seeds + 1)
            for name, checkout in checkouts.items()
        )
    print(f"{events} events and {records} synthetic records, on {os.cpu_count()} cores")
    print(runs.drop(columns="converged").round(1).to_string(index=False))
    wall_s, converged = runs.groupby("checkout")["wall (s)"].mean(), runs["converged"].all()
    limit_s, now_s = TARGETS_S[scale], wall_s["now"]
    met = report("To convergence", f"{now_s:.1f} s", f"{limit_s} s", converged and now_s < limit_s)
    if "released" in checkouts:
        ratio = now_s / wall_s["released"]
        met &= report("Wall time over the release's", f"{ratio:.3f}", "1/3", ratio <= TARGET_RATIO)
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=int, choices=TARGETS_S, default=1, help="times V5's size")
    parser.add_argument("--released", type=Path, metavar="DIR", help="a checkout of 650fe9f")
    parser.add_argument("--seeds", type=int, default=1, help="runs of each, to average over")
    parser.add_argument("--workers")
    arguments = parser.parse_args()
    checkouts = {"now": CHECKOUT}
    if arguments.released:
        checkouts["released"] = arguments.released.resolve()
    flags = ["--workers", arguments.workers] if arguments.workers else []
    sys.exit(not run(arguments.scale, checkouts, arguments.seeds, flags))
