"""How closely each form follows simulations of M 4 to 8, out to 500 km, in four regions."""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path

from _measure import report

import shakefit as sf

REACH = {
    "events": {"magnitudes": {"start": 4, "stop": 8, "step": 0.25}, "per_magnitude": 10},
    "sites": {
        "azimuths_deg": [0, 90, 225],
        "distances_km": {"start": 1, "stop": 500, "count": 20, "spacing": "log"},
    },
}


def region(stress_bar, quality, kappa0_s, starts_km, slopes, fault):
    spreading = {"starts_km": starts_km, "slopes": slopes}
    return REACH | {
        "source": {"stress_bar": stress_bar, "shear_velocity_km_s": 3.5, "density_g_cm3": 2.8},
        "path": {"q_velocity_km_s": 3.5, "spreading": spreading} | quality,
        "site": {"kappa0_s": kappa0_s},
        "fault": {"mechanism": "strike-slip"} | fault,
    }


STUDIES = {
    "east": {"extends": str(Path(__file__).parents[1] / "runs/eastern-north-america.toml")} | REACH,
    # Illustrative values for western North America.
    "west": region(
        100,
        {"q0": 180, "q_exponent": 0.45},
        0.04,
        [1, 40],
        [-1, -0.5],
        {"dip_deg": 90, "top_km": 2},
    ),
    # Made up: spreading with no hinge, and a low Q behind a flat segment.
    "one-slope": region(200, {"q0": 1200}, 0.015, [1], [-1], {"dip_deg": 90, "top_km": 0.5}),
    "low-q": region(
        60,
        {"q0": 130, "q_exponent": 0.1},
        0.03,
        [1, 30, 80],
        [-0.9, 0, -0.5],
        {"mechanism": "normal", "dip_deg": 50, "top_km": 5},
    ),
}
TARGETS = {
    ("groningen", "rrup_km"): None,
    ("regional", "rrup_km"): 0.06,
    ("regional", "rjb_km"): 0.06,
    ("table", "rrup_km"): 0.04,
    ("table", "rjb_km"): 0.04,
}


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="keep the runs here, and the new forms' refits")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    warnings.filterwarnings("ignore", ".*the groningen form misses")
    met = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        for name, study in STUDIES.items():
            run = sf.simulate_study(study, folder / name, workers=options.workers)
            for (form, distance), target in TARGETS.items():
                kept = options.keep and target
                out = folder / f"{name}-{form}-{distance}" if kept else None
                fit = sf.refit(run, out, form=form, distance=distance, overwrite=True)
                amplitudes = fit.mean_residuals.query("measure != 'd5_75_s'")
                worst = amplitudes["mean_ln_residual"].abs().groupby(amplitudes["by"]).max()
                figure = f"{worst[distance]:.3f} by distance, {worst['magnitude']:.3f} by magnitude"
                label = f"{name}, {form} in {distance}: largest mean ln residual"
                if target:
                    met.append(report(label, figure, str(target), worst.max() <= target))
                else:
                    print(f"{label}: {figure}")
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
