"""Made-up coefficient files in the official layout, and made-up simulation runs."""

import numpy as np
import pandas as pd
import pytest

from shakefit.api.refit import Refit
from shakefit.api.simulate import simulate_study
from shakefit.simulate import run_folder

PERIODS = [0.01, 0.3, 1]
COEFFICIENTS = {
    "m0": 4.0, "m1": 0.8, "m2": -0.1, "m3": 0.5, "m4": 0.3, "m5": -0.05,
    "r0": -3.0, "r1": 0.4, "r2": -1.5, "r3": 0.15, "r4": -3.5, "r5": 0.35,
}  # fmt: skip
DURATION = {
    "m6": 1.0, "m7": 0.7, "m8": 0.9, "m9": -0.1,
    "r6": 2.4, "r7": -0.39, "r8": 0.65, "r9": 1.1, "r10": -0.12,
}  # fmt: skip


def _ln_amplitude(m, r, hinges=(4.7, 5.45, 7, 12)):
    """Equations 6.2 and 6.3, case by case as the report prints them."""
    m0, m1, m2, m3, m4, m5, r0, r1, r2, r3, r4, r5 = COEFFICIENTS.values()
    low, high, near, far = hinges
    if m <= low:
        source = m0 + m1 * (m - low) + m2 * (m - low) ** 2
    elif m <= high:
        source = m0 + m3 * (m - low)
    else:
        source = m0 + m3 * (high - low) + m4 * (m - high) + m5 * (m - high) ** 2
    if r < near:
        return source + (r0 + r1 * m) * np.log(r / 3)
    source += (r0 + r1 * m) * np.log(near / 3)
    if r < far:
        return source + (r2 + r3 * m) * np.log(r / near)
    return source + (r2 + r3 * m) * np.log(far / near) + (r4 + r5 * m) * np.log(r / far)


def _ln_duration(m, r, hinges=(5.25, 12), coefficients=None):
    """Equations 6.13 and 6.14, likewise."""
    m6, m7, m8, m9, r6, r7, r8, r9, r10 = coefficients or DURATION.values()
    knee, far = hinges
    if m <= knee:
        source = m6 + m7 * (max(m, 3.25) - knee)
    else:
        source = m6 + m8 * (m - knee) + m9 * (m - knee) ** 2
    held = min(max(m, 3.25), 6)
    if r <= far:
        return source + (r6 + r7 * held) * np.log(r / 3) ** r8
    return source + (r6 + r7 * held) * np.log(far / 3) ** r8 + (r9 + r10 * held) * np.log(r / far)


class Truth:
    """The made-up model. Each level is 0.1 above the one before."""

    coefficients = COEFFICIENTS
    duration = DURATION
    ln_amplitude = staticmethod(np.vectorize(_ln_amplitude, excluded={"hinges"}))
    ln_duration = staticmethod(np.vectorize(_ln_duration, excluded={"hinges", "coefficients"}))


@pytest.fixture(scope="session")
def truth():
    return Truth


@pytest.fixture(scope="session")
def v5(shared):
    return shared / "data/supplements/V5"


@pytest.fixture(scope="session")
def made_up(tmp_path_factory):
    """Zone 1 is linear with a factor of 2; zone 2, east of RD x 245,000 m, is nonlinear."""
    folder = tmp_path_factory.mktemp("made-up")
    levels = range(1, 5)
    medians = {
        f"{name}_level{level}": value + (name == "m0") * 0.1 * (level - 1)
        for level in levels
        for name, value in COEFFICIENTS.items()
    }
    taus = {f"tau_level{level}": [0.2, 0.25, 0.3, 0.35] for level in levels}
    phis = {"phi_ss_level1": 0.4, "phi_ss_level2": 0.5}
    linear = {
        "a0": np.log(2), "a1": 0, "b0": 0, "b1": 0, "M1": 4.5, "M2": 4.5, "d": 0, "f2": 0,
        "f3": 0.1, "phiS2S_1": 0.3, "phi_S2S_2": 0.3, "Sa_low": 0.01, "Sa_high": 0.1,
        "Afmin": 0.25, "Afmax": 3,
    }  # fmt: skip
    zones = {1: linear, 2: linear | {"f2": -0.5, "phi_S2S_2": 0.1}}
    x, y = np.meshgrid(np.arange(244_050, 246_000, 100), np.arange(594_050, 596_000, 100))
    tables = {
        "gmpe_medians_x": {"periods": [-0.01, *PERIODS], **medians},
        "gmpe_sigmas_x": {"periods": [-0.01, *PERIODS], **taus, **phis},
        "gmpeDuration_1": {"label": [f"level{n}" for n in levels], **DURATION}
        | {"tau": 0.4, "phi": 0.55},
        "gmpeSurfaceAmplificationModel_x": [
            {"Zone": zone, "T": period, **row}
            for zone, row in zones.items()
            for period in [*PERIODS, -10]
        ],
        "gmpeSurfaceZonation_x": {"X_RD": x.ravel(), "Y_RD": y.ravel()}
        | {"zoneid": 1 + (x.ravel() > 245_000)},
        "gmpeSurfaceZonationVs30_x": {"Zone_V4B": [1, 2], "MEDIANVs30_(m/s)": [200, 300]},
        "gmpe_period2period_x": {"Ti": PERIODS}
        | {"0.01": [1, 0.8, 0.5], "0.3": [0.8, 1, 0.6], "1": [0.5, 0.6, 1]},
    }
    for name, table in tables.items():
        pd.DataFrame(table).to_csv(folder / f"{name}.csv", index=False)
    return folder


@pytest.fixture
def exact_run(tmp_path, monkeypatch):
    """Write a real run folder whose motions follow the made-up model, or an `equation`, exactly."""

    def write(branches=(), study="", hinges=(4.7, 5.45, 7, 12), duration_hinges=(5.25, 12), **more):
        rrup_km = np.array(more.get("rrup_km", [3, 4, 5.5, 8, 10, 15, 25, 60]), float)

        def chunk_of_motions(study, chunk):
            ln = Truth.ln_amplitude(chunk.magnitude, rrup_km, hinges=hinges)
            if "equation" in more:
                ln = more["equation"](chunk.magnitude, rrup_km)
            ln_duration = Truth.ln_duration(chunk.magnitude, rrup_km, hinges=duration_hinges)
            names = ["pgv_cm_s", *(f"sa_{period:g}_cm_s2" for period in study.output.periods_s)]
            scales = np.broadcast_to(more.get("scale", 1), len(names))
            columns = {"event": "e", "magnitude": chunk.magnitude, "rrup_km": rrup_km}
            rjb_km = np.sqrt(np.maximum(rrup_km**2 - 9, 0))
            columns |= {"rjb_km": rjb_km, "pga_cm_s2": 0.9 * np.exp(ln)}
            columns |= zip(names, np.outer(scales, np.exp(ln)), strict=True)
            return pd.DataFrame(columns | {"d5_75_s": np.exp(ln_duration)})

        monkeypatch.setattr(run_folder, "simulate_chunk", chunk_of_motions)
        magnitudes = more.get("magnitudes", [2, 3, 4, 4.5, 5, 5.5, 6, 7])
        path = tmp_path / "study.toml"
        path.write_text(
            f'extends = "groningen-v5"\n{study}\n[events]\nmagnitudes = {magnitudes}\n'
            f"per_magnitude = 1\n[output]\nperiods_s = {more.get('periods_s', PERIODS)}\n"
        )
        if more.get("in_memory"):
            return simulate_study(path, branches=branches, workers=1)
        return simulate_study(path, tmp_path / "run", branches=branches, workers=1).folder

    return write


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing is most of the time that a small refit takes."""
    for name in ("plot", "plot_residuals", "plot_comparison"):
        monkeypatch.setattr(Refit, name, lambda self: None)
    monkeypatch.setattr("shakefit.figures.style.save_figure", lambda *_: None)


@pytest.fixture(scope="session")
def v7(shared):
    return shared / "data/supplements/V7"


@pytest.fixture(scope="session")
def direct_hazard():
    """Annual rates from one point source with b = 1 and 0.1 events a year, by a plain sum.

    `exceedance(magnitude)` gives the mean probability at each level.
    """

    def rates(exceedance, low, high):
        edges = np.linspace(low, high, 81)
        shares = -np.diff(10.0**-edges) / (10.0**-low - 10.0**-high)
        return 0.1 * shares @ [exceedance(m) for m in (edges[1:] + edges[:-1]) / 2]

    return rates


@pytest.fixture(scope="session")
def point_source():
    """The arguments of a hazard call for that source, 3 km deep and 4 km from the site."""

    def arguments(low, high, **site):
        source = {"x_rd_m": 245_000, "y_rd_m": 595_000, "rate_per_year": 0.1, "b": 1, "depth_km": 3}
        maxima = {"magnitudes": [high], "weights": [1]}
        return {
            "study": {"minimum_magnitude": low, "maximum_magnitude": maxima},
            "sources": pd.DataFrame([source]),
            "sites": pd.DataFrame([{"x_rd_m": 249_000, "y_rd_m": 595_000, **site}]),
            "rock": "zone" not in site,
        }

    return arguments
