"""`shakefit earthquake` for an M 7.8 of 300 km at 250 stations, with 10 simulations each."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from _measure import Timing, report, run_command

from shakefit.files.local_map import LocalMap

RUPTURE = """
magnitude = 7.8
rake_deg = 180
hypocentre = { latitude = 33.35, longitude = -115.71, depth_km = 8 }
segments = [
  { strike_deg = 315, dip_deg = 90, length_km = 100, width_km = 16, top_km = 0, hypocentre_along = 0.02 },
  { strike_deg = 290, dip_deg = 90, length_km = 80 },
  { strike_deg = 298, dip_deg = 90, length_km = 120 },
]
"""  # noqa: E501


def run(folder: Path, stations: int, simulations: int) -> tuple[Timing, float]:
    generator = np.random.default_rng(1)
    north, east = generator.uniform([-50, -350], [250, 80], (stations, 2)).T
    latitude, longitude = LocalMap(33.35, -115.71).to_degrees(north, east)
    table = pd.DataFrame({"latitude": latitude, "longitude": longitude})
    table["vs30_m_s"] = generator.uniform(200, 900, stations)
    table.to_csv(folder / "stations.csv", index_label="station")
    (folder / "rupture.toml").write_text(RUPTURE)
    files = ["--rupture", folder / "rupture.toml", "--stations", folder / "stations.csv"]
    options = ["--simulations", str(simulations), "--workers", "2", "--out", folder / "out"]
    return run_command("earthquake", "california", "--overwrite", *files, *options)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        run(Path(name), 1, 1)  # The kernels compile on first use.
        timing, peak_mib = run(Path(name), 250, 10)
    figure = f"{timing.wall_s:.1f} s, with {timing.cpu_s:.1f} s of CPU"
    met = report("Whole process on two cores", figure, "60 s", timing.wall_s < 60)
    met &= report("Peak memory", f"{peak_mib:.0f} MiB", "1024 MiB", peak_mib < 1024)
    sys.exit(not met)


if __name__ == "__main__":
    main()
