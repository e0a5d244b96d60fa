"""CPU time a spectrum of `shakefit simulate` on V5's branch Ca, beside the Fortran EXSIM_dmb.

python benchmarks/speed.py --exsim PATH [--events 100]

The Fortran runs $SHAKEFIT_DATA/reference/exsim/benchmark: the same 21 magnitudes, distances, time
step and measures, for one event and one line of 26 sites. The figure for all magnitudes is that of
shakefit's whole process, with its start and its output. Those by magnitude are of the engine alone.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from _measure import report, run_command, timed
from _outside import outside

from shakefit.batch.threads import available_cores
from shakefit.simulate.chunk import Chunk, simulate_chunk
from shakefit.study.loading import load_study

WORKLOAD = outside("reference/exsim/benchmark")
STUDY = load_study("groningen-v5")
SITES = 26


def engine_ms(magnitude: float) -> float:
    with timed() as timing:
        motions = simulate_chunk(STUDY, Chunk("Ca", 0, magnitude, range(10)))
    return 1000 * timing.cpu_s / len(motions)


def fortran_ms(program: Path, path: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        for side_file in WORKLOAD.glob("*.txt"):
            shutil.copyfile(side_file, Path(folder, side_file.name))
        for name in (path.name, "exsim_dmb.params"):
            shutil.copyfile(path, Path(folder, name))
        with timed() as timing:
            subprocess.run(
                [program],
                input=f"{path.name}\n".encode(),
                cwd=folder,
                capture_output=True,
                check=True,
            )
        if not any(Path(folder).glob("*_distances_psa.out")):
            sys.exit(f"{program} wrote no summary for {path.name}")
    return 1000 * timing.cpu_s / SITES


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exsim", type=Path, required=True, help="EXSIM_dmb, in Edwards' edition")
    parser.add_argument("--events", type=int, default=100, help="events a magnitude")
    options = parser.parse_args()
    engine_ms(2.0)
    theirs = []
    for magnitude in STUDY.events.magnitudes:
        ours = engine_ms(magnitude)
        theirs.append(fortran_ms(options.exsim.resolve(), WORKLOAD / f"m{magnitude:.2f}.params"))
        figures = f"engine {ours:6.3f} ms  Fortran {theirs[-1]:7.1f} ms"
        print(f"M {magnitude:.2f}  {figures}  ratio {theirs[-1] / ours:4.0f}", flush=True)

    ratios = []
    for workers in (1, available_cores()):
        with tempfile.TemporaryDirectory() as folder:
            chosen = ["--branch", "Ca", "--events", options.events, "--workers", workers]
            timing, memory = run_command("simulate", "groningen-v5", *chosen, "--out", folder)
        ours = 1000 * timing.cpu_s / (options.events * len(theirs) * STUDY.sites.count)
        ratios.append(np.mean(theirs) / ours)
        figures = f"`simulate` {ours:.3f} ms; Fortran {np.mean(theirs):.1f} ms"
        print(f"All magnitudes, --workers {workers}: {figures}; ratio {ratios[-1]:.0f}")
    fast = report("CPU ratio, on all cores", f"{ratios[-1]:.0f}", "1000", ratios[-1] >= 1000)
    return report("Peak memory", f"{memory:.0f} MiB", "1024", memory < 1024) and fast


if __name__ == "__main__":
    sys.exit(not main())
