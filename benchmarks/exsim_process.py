"""CPU time of `shakefit exsim` as a whole process, output included, beside the Fortran.

python benchmarks/exsim_process.py [--exsim PATH] [--released CHECKOUT] [--released-python PATH]

The workload is $SHAKEFIT_DATA/reference/exsim/benchmark: 21 magnitudes x 26 sites. Each figure is
the median of three runs, after one that fills the caches of Python and numba. The Fortran takes a
minute, and runs once.
"""

import argparse
import importlib.util
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from _measure import CHECKOUT, report, timed
from _outside import outside

WORKLOAD = outside("reference/exsim/benchmark")
ALONE = ("m3.00", "m5.00", "m6.00", "m7.00")
REPEATS = 3
# CPU time of the calls alone, as in a Python session that has made one already.
IN_PYTHON = """
import sys, time
from shakefit import run_exsim
run_exsim(sys.argv[-1], "first")
start = time.process_time()
for file in sys.argv[1:]:
    run_exsim(file, ".")
print(time.process_time() - start)
"""


def run(
    command: Sequence[str | Path], files: Sequence[Path], checkout: Path = CHECKOUT
) -> tuple[float, str]:
    """The CPU time and the printed text of a command, in a folder that has only its input."""
    # An installed package is byte-compiled, whatever this shell says.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    cache = Path(tempfile.gettempdir(), "shakefit-benchmark-bytecode")
    environment |= {"PYTHONPATH": str(checkout), "PYTHONPYCACHEPREFIX": str(cache)}
    with tempfile.TemporaryDirectory() as folder:
        for file in (*files, *WORKLOAD.glob("*.txt")):
            shutil.copyfile(file, Path(folder, file.name))
        shutil.copyfile(files[0], Path(folder, "exsim_dmb.params"))
        with timed() as timing:
            done = subprocess.run(
                command,
                input=f"{files[0].name}\n",
                cwd=folder,
                env=environment,
                capture_output=True,
                text=True,
            )
        written = len(list(Path(folder).glob("*_distances_psa.out")))
    if done.returncode or written != len(files):
        sys.exit(f"{command[0]} wrote {written} of {len(files)} summaries.\n{done.stderr}")
    return timing.cpu_s, done.stdout


def process_s(files: Sequence[Path], python: str, checkout: Path) -> float:
    command = [python, "-m", "shakefit", "exsim", *(file.name for file in files)]
    return statistics.median(run(command, files, checkout)[0] for _ in range(REPEATS))


def calls_s(files: Sequence[Path], python: str, checkout: Path) -> float:
    return float(run([python, "-c", IN_PYTHON, *(f.name for f in files)], files, checkout)[1])


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exsim", type=Path, help="a compiled EXSIM_dmb, in Edwards' edition")
    parser.add_argument("--released", type=Path, help="a checkout of commit 650fe9f")
    parser.add_argument("--released-python", default=sys.executable, help="with its dependencies")
    options = parser.parse_args()
    files = sorted(WORKLOAD.glob("m*.params"))
    if importlib.util.find_spec("rocket_fft"):
        print(
            "rocket-fft is installed. numba imports it, and scipy with it, though it is not used."
        )

    versions = {"shakefit": (sys.executable, CHECKOUT)}
    if options.released:
        versions["650fe9f"] = (options.released_python, options.released.resolve())
    for python, checkout in versions.values():
        run([python, "-m", "shakefit", "exsim"], files[-1:], checkout)
    program = options.exsim and options.exsim.resolve()
    fortran_s = {file.stem: run([program], [file])[0] for file in files if program}

    rows: dict[str, dict[str, float]] = {}
    for name in ALONE:
        file = WORKLOAD / f"{name}.params"
        rows[name] = {label: process_s([file], *version) for label, version in versions.items()}
        rows[name] |= {"Fortran": fortran_s[name]} if program else {}
    rows["all files"] = {"shakefit": process_s(files, *versions["shakefit"])}
    rows["all files"] |= {"Fortran": sum(fortran_s.values())} if program else {}
    rows["run_exsim, all files"] = {label: calls_s(files, *v) for label, v in versions.items()}

    for name, times_s in rows.items():
        ours_s = times_s["shakefit"]
        others = [f"{k} {s:.2f} s ({s / ours_s:.2g} x)" for k, s in list(times_s.items())[1:]]
        print(f"{name:<21} shakefit {ours_s:.2f} s", *others, sep="   ")
    met = True
    for label, row, other, target in (
        ("All files, the Fortran's CPU time over ours", "all files", "Fortran", 30),
        ("One small file, 650fe9f's CPU time over ours", ALONE[0], "650fe9f", 2),
    ):
        if other in rows[row]:
            ratio = rows[row][other] / rows[row]["shakefit"]
            met &= report(label, f"{ratio:.1f}", str(target), ratio >= target)
    return met


if __name__ == "__main__":
    sys.exit(not main())
