"""How closely each form follows simulations of M 4 to 8, out to 500 km, in eight regions."""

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


def region(stress_bar, path, kappa0_s, starts_km, slopes, fault):
    spreading = {"starts_km": starts_km, "slopes": slopes}
    return REACH | {
        "source": {"stress_bar": stress_bar, "shear_velocity_km_s": 3.5, "density_g_cm3": 2.8},
        "path": {"q_velocity_km_s": 3.5, "spreading": spreading} | path,
        "site": {"kappa0_s": kappa0_s},
        "fault": {"mechanism": "strike-slip"} | fault,
    }


def duration(distances_km, durations_s, final_slope_s_km):
    table = {"distances_km": distances_km, "durations_s": durations_s}
    return {"duration": table | {"final_slope_s_km": final_slope_s_km}}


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
    # These four played no part in choosing the regional form's terms. The first has sites at an
    # Rrup of 0, and the last two have path durations that bend.
    "surface-rupture": region(
        100,
        {"q0": 88, "q_exponent": 0.9},
        0.047,
        [1, 30, 50],
        [-1, -0.6, -0.5],
        {"dip_deg": 64, "top_km": 0},
    ),
    "rising-top": region(
        185,
        {"q0": 410, "q_exponent": 0.5},
        0.006,
        [1, 50],
        [-1, -0.5],
        {"mechanism": "reverse", "dip_deg": 45, "top_km": {"magnitudes": [4, 7], "values": [8, 1]}},
    ),
    "steep": region(
        230,
        {"q0": 3000, "q_exponent": 0.1} | duration([10, 70, 160], [0, 9.6, 7.8], 0.04),
        0.006,
        [1, 90, 150],
        [-1.33, 0.32, -1.66],
        {"mechanism": "reverse", "dip_deg": 35, "top_km": 2},
    ),
    "long-duration": region(
        170,
        {"q0": 525, "q_exponent": 0.45}
        | duration(
            [0, 15, 35, 50, 125, 200, 392, 600], [0, 2.6, 17.5, 25.1, 25.1, 28.5, 46, 69.1], 0.111
        ),
        0.006,
        [1, 50],
        [-1.3, -0.5],
        {"dip_deg": 90, "top_km": 4},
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
                if (name, form) == ("surface-rupture", "groningen"):
                    continue  # It takes the logarithm of Rrup.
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
