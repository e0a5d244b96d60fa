"""Accuracy and speed of the hazard integral, with the official V5 files.

python benchmarks/hazard_integral.py
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from _measure import report, run_command, timed
from _outside import outside

from shakefit.api.hazard import hazard_curves
from shakefit.groningen.hazard import load_hazard_job
from shakefit.hazard.job import HazardJob
from shakefit.hazard.results import RETURN_PERIODS_YR, level_table
from shakefit.progress import no_progress

STUDY = Path(__file__).resolve().parents[1] / "runs/groningen-hazard.toml"
V5 = outside("data/supplements/V5")


def reference(out: Path) -> bool:
    folder = outside("reference/hazard")
    expected = pd.read_csv(folder / "expected_curves.csv")
    curves = hazard_curves(
        out,
        sources=folder / "sources.csv",
        sites=folder / "sites.csv",
        ims=list(expected["im"].unique()),
        levels=list(expected["level"].unique()),
        supplements=V5,
    )
    misfit = (curves.mean["annual_rate"] / expected["annual_rate"] - 1).abs().max()
    label = f"largest misfit to the {len(expected)} reference rates"
    return report(label, f"{100 * misfit:.2f} %", "2 %", misfit < 0.02)


def spectrum(job: HazardJob, label: str) -> bool:
    site, measures = job.sites(None)[:1], job.measures(None)
    timings = []
    for _ in range(4):
        with timed() as timing:
            level_table(job, site, measures, RETURN_PERIODS_YR, workers=None, progress=no_progress)
        timings.append(timing)
    wall_s, cpu_s = np.median([(timing.wall_s, timing.cpu_s) for timing in timings[1:]], axis=0)
    return report(
        f"spectrum at {len(measures)} periods, {len(job.model.sources.b):,} points {label}",
        f"{wall_s:.2f} s, {cpu_s:.2f} s of CPU",
        "1 s",
        wall_s < 1,
    )


def whole_map(out: Path) -> bool:
    timing, _ = run_command("hazard", "map", "--study", STUDY, "--supplements", V5, "--out", out)
    return report(
        f"PGA map at 500 m, {len(pd.read_csv(out / 'map.csv')):,} sites, the whole command",
        f"{timing.wall_s:.1f} s, {timing.cpu_s:.1f} s of CPU",
        "120 s",
        timing.wall_s < 120,
    )


def main() -> int:
    job = load_hazard_job(STUDY, None, V5, (), rock=False)
    points = job.model.sources
    varied = replace(points, b=np.random.default_rng(1).uniform(0.7, 1.5, len(points.b)))
    rate_map = replace(job, model=replace(job.model, sources=varied))
    with tempfile.TemporaryDirectory() as folder:
        met = [
            reference(Path(folder)),
            spectrum(job, "in three zones"),
            spectrum(rate_map, "each with its own b"),
            whole_map(Path(folder)),
        ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
