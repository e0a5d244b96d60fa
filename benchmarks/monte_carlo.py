"""Monte Carlo hazard against the integral, on the point sources of the hazard reference."""

import tempfile
import warnings

import numpy as np
import pandas as pd
from _measure import report, timed
from _outside import outside

from shakefit.api.hazard import hazard_curves
from shakefit.api.monte_carlo import monte_carlo_hazard

REFERENCE = outside("reference/hazard")
KEYS = ["site", "im", "level"]
YEARS = 300_000
FEWEST_EXPECTED = 20


def main() -> None:
    warnings.filterwarnings("ignore", ".*fewer than 10 exceedances")
    reference = pd.read_csv(REFERENCE / "expected_curves.csv").astype({"level": float})
    inputs = {
        "sources": REFERENCE / "sources.csv",
        "sites": REFERENCE / "sites.csv",
        "ims": list(reference["im"].unique()),
        "levels": list(reference["level"].unique()),
        "supplements": outside("data/supplements/V5"),
        "overwrite": True,
    }
    with tempfile.TemporaryDirectory() as out:
        own = hazard_curves(out, **inputs).mean
        with timed() as timing:
            points = monte_carlo_hazard(out, years=YEARS, seed=0, point_sources=True, **inputs)
        finite = monte_carlo_hazard(out, years=YEARS, seed=0, **inputs)
    print(
        f"{YEARS:,} years at {points['site'].nunique()} sites and {len(inputs['ims'])} measures: "
        f"{timing.wall_s:.1f} s wall, {timing.cpu_s:.1f} s CPU"
    )
    for label, exact in (("the integral", own), ("the reference integral", reference)):
        both = points.merge(exact, on=KEYS, suffixes=("", "_exact"))
        both = both[both["annual_rate_exact"] * YEARS >= FEWEST_EXPECTED]
        z = (both["annual_rate"] - both["annual_rate_exact"]) / both["standard_error"]
        figure = (
            f"{len(z)} rates differ by {np.sqrt(np.mean(z**2)):.2f} standard errors rms, "
            f"{z.abs().max():.1f} at most"
        )
        report(f"Against {label}", figure, "about 1, and below 3.5", z.abs().max() < 3.5)
    chosen = points["annual_rate"].between(5e-4, 5e-3)
    ratio = (finite["annual_rate"] / points["annual_rate"])[chosen]
    print(
        "Finite ruptures over points, at rates of 0.0005 to 0.005 a year: "
        f"{ratio.min():.2f} to {ratio.max():.2f}"
    )


if __name__ == "__main__":
    main()
