"""Peak motions, amplification zones and stations' own sites. Only the last tests have real data."""

import io
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import shakefit as sf
from shakefit.calibrate.earthquakes import Earthquake, lay_out
from shakefit.measures.oscillator import response_spectrum
from shakefit.simulate.engine import simulate_motions
from tests.gmm.conftest import made_up  # noqa: F401

QUICK = sf.load_study("groningen-v5", {"calibration": {"resamples": 20}})
IMS = ["pgv_cm_s", "pga_cm_s2", "sa_0.3_cm_s2", "sa_1_cm_s2"]
ONE_POINT = {"stress_bar": [70], "kappa0_s": [0.01]}
LAYER = "profile,thickness_m,vs_m_s,density_kg_m3,damping\n"
LAYER += "A,20,200,2000,0.03\nA,,1000,2000,0\n"

pytestmark = pytest.mark.filterwarnings("error::shakefit.errors.ShakefitWarning")


@pytest.fixture(scope="module")
def rock():
    """The engine's motions of branch Ca: 70 bar and 0.010 s."""
    small = {
        "events": {"magnitudes": [2.5, 3.5], "per_magnitude": 4},
        "sites": {"azimuths_deg": [30, 200], "distances_km": {"start": 1, "stop": 28, "step": 3}},
        "output": {"periods_s": [0.3, 1]},
    }
    motions = sf.simulate_study(sf.load_study(QUICK, small), branches="Ca", workers=1).motions()
    return motions[["event", "station", "magnitude", "rhypo_km", *IMS]]


def ln_residuals(records, **options):
    result = sf.calibrate_records(QUICK, records, **ONE_POINT | {"ims": IMS} | options)
    return np.log(10) * result.residuals.pivot_table("residual", ["event", "station"], "im")


@pytest.mark.parametrize("method", ["random-vibration", "finite-fault"])
def test_pgv_and_pga_are_predicted_without_bias(rock, method):
    means = ln_residuals(rock, method=method).mean()
    np.testing.assert_allclose(means, 0, atol=0.06)
    assert means["pgv_cm_s"] == pytest.approx(means["pga_cm_s2"], abs=0.04)


def test_one_measure_gives_a_valley_and_no_interval(rock, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid = {"stress_bar": [30, 60, 120, 240], "kappa0_s": [0.005, 0.01, 0.02]}
    with pytest.warns(sf.ShakefitWarning, match="One measure, pgv_cm_s, cannot fix both"):
        result = sf.calibrate_records(QUICK, rock, ims="PGV_cm_s", **grid)
    valley = result.finite_fault.valley.set_index("kappa0_s")["stress_bar"]
    assert valley[0.01] == pytest.approx(70, rel=0.1) and valley.is_monotonic_increasing
    np.testing.assert_allclose(result.valley["stress_bar"], valley, rtol=0.2)
    assert result.summary[["q05", "q95"]].isna().all(axis=None)
    assert result.by_period["period_s"].isna().all() and result.ims == ["pgv_cm_s"]
    assert "No bias" in [text.get_text() for text in result.plot().legends[0].texts]
    assert result.plot_periods().axes[0].get_xticklabels()[0].get_text() == "PGV"
    assert not list(tmp_path.iterdir())


def test_zones_amplify_the_simulated_rock_motion(rock, made_up):  # noqa: F811
    """Zone 1 doubles it. Zone 2 has 2 (1 + rock / f3)^-0.5, with f3 0.1 g, or 0.1 cm/s for PGV."""
    plain = ln_residuals(rock)
    simulated = np.exp(np.log(rock.set_index(["event", "station"])[IMS]) - plain)
    np.testing.assert_allclose(
        plain - ln_residuals(rock.assign(zone=1), supplements=made_up), np.log(2), atol=1e-5
    )
    f3 = pd.Series({name: 0.1 if name == "pgv_cm_s" else 98.1 for name in IMS})
    expected = np.log(2 / np.sqrt(1 + simulated / f3))
    placed = rock.assign(x_rd_m=245_500, y_rd_m=595_000, horizon="surface")
    found = plain - ln_residuals(placed, supplements=made_up)
    np.testing.assert_allclose(found, expected.loc[found.index, found.columns], atol=1e-5)


def test_records_outside_the_zones_and_periods_without_a_factor_are_left_out(rock, made_up):  # noqa: F811
    placed = rock.assign(x_rd_m=np.where(rock["station"] == "S002", 200_000, 244_500))
    placed = placed.assign(y_rd_m=595_000, **{"sa_0.2_cm_s2": 1.0})
    with pytest.warns(sf.ShakefitWarning) as caught:
        found = ln_residuals(placed, supplements=made_up, ims=None)
    first, second = (str(warning.message) for warning in caught)
    assert first.startswith("flatfile, row 1 (and 7 more): left out 8 record(s)")
    assert "no amplification for sa_0.2_cm_s2" in second
    assert (len(found), list(found)) == (len(rock) - 8, IMS[2:])


@pytest.mark.parametrize("method", ["random-vibration", "finite-fault"])
@pytest.mark.parametrize("depth_m", [0, 15])
@pytest.mark.slow
def test_a_profile_predicts_accelerograms_sent_through_its_soil(method, depth_m):
    """The records are filtered in the time domain, by the closed form for one damped layer."""
    quake = Earthquake(3.0, np.full(40, 8.0), np.full(40, "rhypo_km"))
    at = lay_out(QUICK.branch(), quake, (1,), 0, 1)
    synthesis = QUICK.synthesis.settings()
    made = simulate_motions(
        at.rupture, synthesis, at.north_km, at.east_km, seed=5, keep_series=True
    ).accelerograms
    periods_s, rows = [0.05, 0.13, 0.4, 1], []
    for number, record in enumerate(made):
        size = 2 * len(record.acceleration_cm_s2)
        speed = 200 * np.sqrt(1 + 0.06j)
        k = 2 * np.pi * np.fft.rfftfreq(size, record.dt_s) / speed
        transfer = np.cos(k * depth_m) / (np.cos(20 * k) + 1j * speed / 1000 * np.sin(20 * k))
        motion = np.fft.irfft(np.fft.rfft(record.acceleration_cm_s2, size) * transfer)
        psa = response_spectrum(motion, record.dt_s, periods_s)
        rows.append({"event": number} | {f"sa_{t}_cm_s2": y for t, y in zip(periods_s, psa)})  # noqa: B905
    records = pd.DataFrame(rows).assign(
        station="A", magnitude=3, rhypo_km=8, sensor_depth_m=depth_m
    )
    found = ln_residuals(records, ims=None, profiles=pd.read_csv(io.StringIO(LAYER)), method=method)
    np.testing.assert_allclose(found.mean(), 0, atol=0.13)


def test_each_station_takes_its_own_site_and_the_others_their_zones(rock, made_up, tmp_path):  # noqa: F811
    gains = {"S003": 3.0, "S011": 0.5}
    rows = [(name, hz, gains[name]) for name, hz in product(gains, (0.1, 100))]
    path = tmp_path / "transfer.csv"
    pd.DataFrame(rows, columns=["station", "frequency_hz", "amplification"]).to_csv(path)
    shuffled = rock.sample(frac=1, random_state=0).assign(zone=1)
    factors = np.exp(
        ln_residuals(rock) - ln_residuals(shuffled, supplements=made_up, transfer=path)
    )
    expected = [gains.get(name, 2) for name in factors.index.get_level_values("station")]
    np.testing.assert_allclose(factors, np.tile(expected, (4, 1)).T, rtol=1e-4)
    with pytest.warns(sf.ShakefitWarning, match=r"18 station\(s\) with no profile"):
        assert len(ln_residuals(rock, transfer=path)) == 16


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"zone": 1}, "not on rock, but no site's amplification is applied"),
        ({"horizon": "sensor"}, "not on rock, but no site's amplification is applied"),
        ({"sensor_depth_m": 200}, "in a borehole"),
        ({"vs30_m_s": 200}, r"vs30_m_s \(200 to 200\) is not used"),
        ({"site_class": "D"}, "site_class is not used"),
    ],
)
def test_a_site_that_is_not_applied_is_warned_of(rock, columns, words):
    with pytest.warns(sf.ShakefitWarning, match=words):
        ln_residuals(rock.assign(**columns))


def test_records_on_rock_need_no_site(rock):
    assert len(ln_residuals(rock.assign(horizon="rock", zone=1, vs30_m_s=200))) == len(rock)
    assert len(ln_residuals(rock.assign(zone="Friuli", station_lon=13.1))) == len(rock)


@pytest.mark.parametrize(
    ("columns", "ims", "words"),
    [
        ({"zone": 1, "horizon": "rock"}, IMS, "would count twice"),
        ({"zone": 1, "sensor_depth_m": 200}, IMS, "row 0 .*in a borehole"),
        ({"zone": 1, "sensor_depth_m": -200}, IMS, "row 0 .*in a borehole"),
        ({"zone": 1, "horizon": "Downhole"}, IMS, "row 0 .*in a borehole"),
        ({"zone": 7}, IMS, "zone 7 is not among"),
        ({}, IMS, "needs a zone"),
        ({"x_rd_m": 595_000, "y_rd_m": 244_500}, IMS, "look swapped"),
        ({"zone": 1}, "d5_75_s", "cannot be calibrated"),
        ({"zone": 1}, "sa_2_cm_s2", "has no usable sa_2_cm_s2. It has pgv_cm_s, pga_cm_s2"),
    ],
)
def test_what_cannot_be_taken_to_the_surface_is_refused(rock, made_up, columns, ims, words):  # noqa: F811
    with pytest.raises(sf.InputError, match=words):
        ln_residuals(rock.assign(**columns), supplements=made_up, ims=ims)


@pytest.mark.filterwarnings("default::shakefit.errors.ShakefitWarning")
def test_one_event_gives_no_interval_and_its_vs30_is_not_passed_over(cli, tmp_path):
    flatfile = Path(__file__).with_name("one_event.csv")
    grid = ("--stress-bar", "100,300", "--kappa0-s", "0.01", "--no-figures")
    outcome = cli("calibrate", "records", "groningen-v5", flatfile, "--out", tmp_path, *grid)
    assert outcome.code == 0 and "90 %" not in outcome.out and "(no interval)" in outcome.out
    assert "only 1 event" in outcome.err and "vs30_m_s (250 to 900) is not used" in outcome.err
    assert pd.read_csv(tmp_path / "optimum.csv")[["q05", "q95"]].isna().all(axis=None)


def test_groningens_recorded_pgv_gives_the_separate_calculation(shared):
    """That calculation took the records down to rock, and simulated in the time domain."""
    separate = [
        [0.27, 0.07, -0.06, -0.19, -0.36],
        [0.33, 0.16, 0.04, -0.10, -0.25],
        [0.50, 0.33, 0.21, 0.08, -0.04],
    ]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = sf.calibrate_records(
            "groningen-v5",
            shared / "data/groningen-pgv-3-events/pgv_all.csv",
            supplements=shared / "data/supplements/V5",
            ims="pgv_cm_s",
            stress_bar=[30, 50, 70, 100, 150],
            kappa0_s=[0.005, 0.01, 0.02],
        )
    assert "line 7 (and 25 more): left out 26 record(s)" in str(caught[0].message)
    found = np.log(10) * result.by_period.pivot_table("plain_bias", "kappa0_s", "stress_bar")
    np.testing.assert_allclose(found, separate, atol=0.05)
    assert result.valley["stress_bar"][1] == pytest.approx(80, abs=5)
