"""Timing, memory and reporting helpers of the benchmarks."""

import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
# A child's peak memory starts from its parent's, so a small process starts the command.
_LAUNCHER = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


@dataclass
class Timing:
    wall_s: float = 0.0
    cpu_s: float = 0.0


def _cpu_s() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


@contextmanager
def timed() -> Iterator[Timing]:
    """Wall and CPU time of the block, child processes included."""
    timing = Timing()
    wall, cpu = time.perf_counter(), _cpu_s()
    yield timing
    timing.wall_s, timing.cpu_s = time.perf_counter() - wall, _cpu_s() - cpu


def _to_mib(max_rss: int) -> float:
    """Convert `ru_maxrss`, which is in bytes on macOS and in KiB elsewhere."""
    return max_rss / (2**20 if sys.platform == "darwin" else 2**10)


def peak_memory_mib() -> float:
    """The largest resident size of this process so far."""
    return _to_mib(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)


def run_command(*words: object, checkout: Path = CHECKOUT) -> tuple[Timing, float]:
    """Run a checkout's `shakefit` as a whole process. Returns its times and its peak MiB."""
    command = [sys.executable, "-m", "shakefit", *map(str, words)]
    launched = [sys.executable, "-S", "-c", _LAUNCHER, *command]
    with timed() as timing:
        done = subprocess.run(launched, cwd=checkout, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"failed: {' '.join(command)}\n{done.stderr}")
    return timing, _to_mib(int(done.stdout))


def report(label: str, figure: str, target: str, met: bool) -> bool:
    """Print a figure beside its target."""
    print(f"{label}: {figure} (target {target}: {'met' if met else 'MISSED'})", flush=True)
    return met
