"""From a catalogue to a fit, a forecast check, catalogues and hazard, on a synthetic field."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shakefit.api.seismicity_fit import fit_seismicity
from shakefit.errors import ShakefitWarning
from shakefit.hazard.source_files import read_sources
from shakefit.seismicity import forecast
from shakefit.seismicity.b_values import MagnitudeRange
from shakefit.seismicity.clock import TimeSpan, to_moments, to_years
from shakefit.seismicity.model_file import load_model, save_model
from shakefit.seismicity.observed import read_in_range
from tests.seismicity.synthetic_field import NO_EVENTS, WINDOW, known_model, one_catalogue

TRUTH = {"background_events": 150, "beta1_per_m": 9.0, "b": 1.0}
FUTURE = ("--start", "2020-01-01", "--end", "2025-01-01")


@pytest.fixture(scope="module")
def catalogue(reservoir, tmp_path_factory):
    events = one_catalogue(known_model(reservoir, "activity-rate", TRUTH))
    table = pd.DataFrame({"time": to_moments(events.years), "x": events.x_m, "y": events.y_m})
    table["magnitude"] = (events.magnitude - 0.05).round(1)
    table.loc[len(table)] = [pd.Timestamp("2006-09-06"), 100e3, 500e3, 1.8]
    path = tmp_path_factory.mktemp("catalogue") / "synthetic.csv"
    table.to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def fit(catalogue, field_files, tmp_path_factory):
    with pytest.warns(ShakefitWarning, match=r"1 of \d+ events .* off the compaction grid"):
        return fit_seismicity(
            "activity-rate",
            catalogue,
            field_files["compaction"],
            tmp_path_factory.mktemp("fit"),
            start="1997-01-01",
            end="2017-01-01",
        )


def test_the_fit_finds_the_truth_and_lists_the_event_off_the_grid(fit):
    summary = pd.read_csv(fit.folder / "summary.csv", index_col="parameter")
    assert summary["converged"].all()
    for name in ("beta1_per_m", "b"):
        assert abs(summary["median"][name] - TRUTH[name]) < 3 * summary["sd"][name]
    events = pd.read_csv(fit.folder / "events.csv")
    assert events.query("status != 'used'")["x_rd_m"].tolist() == [100e3]
    assert fit.best_fit["background_events"] == pytest.approx(len(events) - 1, rel=0.01)
    total = pd.read_csv(fit.folder / "counts.csv").iloc[-1]
    assert total["mean"] == pytest.approx(total["observed"], rel=0.03)


@pytest.mark.slow
def test_the_true_model_forecasts_its_later_years(cli, fit, catalogue, tmp_path):
    arguments = ("--catalogue", catalogue, "--end", "2020-01-01", "--out", tmp_path)
    assert cli("hazard", "forecast", fit.folder, *arguments).code == 0
    table = pd.read_csv(tmp_path / "forecast.csv")
    assert table["period"].tolist() == ["year"] * 3 + ["total"]
    total = table.iloc[-1]
    assert total["observed"] == (pd.read_csv(catalogue)["time"] >= "2017").sum()
    assert total["q025"] <= total["observed"] <= total["q975"]
    assert total["gain_per_event"] > 1
    assert (tmp_path / "forecast.png").stat().st_size > 10_000


def test_years_that_the_catalogue_does_not_cover_are_pointed_out(catalogue, reservoir):
    setup = replace(
        known_model(reservoir, "activity-rate", TRUTH).setup, magnitudes=MagnitudeRange(2, 6)
    )
    with pytest.warns(ShakefitWarning, match="has no event from 2019-.* to 2023-01-01"):
        rows = read_in_range(catalogue, TimeSpan(*to_years(["2019-01-01", "2023-01-01"])), setup)
    assert len(rows) == len(pd.read_csv(catalogue).query("time >= '2019' and magnitude >= 2"))


def test_a_forecast_of_known_parameters_is_poisson(reservoir):
    seen = one_catalogue(known_model(reservoir, "activity-rate", TRUTH))
    truth = known_model(reservoir, "activity-rate", TRUTH, history=seen)
    later = TimeSpan(WINDOW.end, float(to_years("2022-01-01")))
    total = forecast.check_forecast(truth, NO_EVENTS, later, 0).iloc[-1]
    expected = -total["log_likelihood"]
    assert total["mean"] == pytest.approx(expected, rel=0.03)
    assert [total["q025"], total["q975"]] == pytest.approx(
        stats.poisson(expected).interval(0.95), abs=1
    )
    assert total["uniform_log_likelihood"] == pytest.approx(-len(seen) * 2 / 23, rel=1e-3)


def test_catalogues_and_the_rate_map_hold_the_same_rate(cli, fit, tmp_path):
    assert cli("hazard", "rate-map", fit.folder, *FUTURE, "--out", tmp_path).code == 0
    simulate = ("hazard", "simulate", fit.folder, *FUTURE, "--catalogues", 200)
    assert cli(*simulate, "--out", tmp_path).code == 0
    events = pd.read_csv(tmp_path / "events.csv")
    rate = read_sources(tmp_path / "sources.csv", 3).points.rate_per_year.sum()
    assert len(events) / 1000 == pytest.approx(rate, rel=0.06)
    assert events["time"].between("2020", "2025").all()
    counts = pd.read_csv(tmp_path / "catalogues.csv")["events"]
    assert counts.tolist() == np.bincount(events["catalogue"], minlength=201)[1:].tolist()

    assert "--overwrite" in cli(*simulate, "--parquet", "--out", tmp_path).err
    assert cli(*simulate, "--parquet", "--overwrite", "--out", tmp_path).code == 0
    again = pd.read_parquet(tmp_path / "events.parquet")
    assert again["magnitude"].tolist() == events["magnitude"].tolist()


def test_observed_events_are_never_replaced(cli, fit, field_files):
    observed, flags = fit.folder / "events.csv", ("--out", fit.folder, "--overwrite")
    assert "would be replaced" in cli("hazard", "simulate", fit.folder, *FUTURE, *flags).err
    outcome = cli(
        "hazard", "fit", "activity-rate", "--catalogue", observed, *flags,
        "--compaction", field_files["compaction"], "--start", "1997-01-01", "--end", "2017-01-01",
    )  # fmt: skip
    assert "would be replaced" in outcome.err


def test_hazard_from_a_moment_budget(cli, reservoir, tmp_path):
    truth = known_model(reservoir, "strain-partitioning", {"f": -12, "g_per_m": 15, "b": 1})
    save_model(truth, tmp_path)
    assert (
        "no rate of events" in cli("hazard", "rate-map", tmp_path, *FUTURE, "--out", tmp_path).err
    )
    (tmp_path / "sites.csv").write_text("site,x_rd_m,y_rd_m\nA,244000,592000\n")
    (tmp_path / "fractiles.csv").write_text("of an earlier integral")
    outcome = cli(
        "hazard", "monte-carlo", "--fit", tmp_path, *FUTURE, "--sites", tmp_path / "sites.csv",
        "--levels", "0.000001,5000", "--years", 100, "--rock", "--out", tmp_path, "--overwrite",
    )  # fmt: skip
    assert "1 of 2 rates rest on fewer than 10 exceedances" in outcome.err
    every, none = pd.read_csv(tmp_path / "curves.csv")["annual_rate"]
    assert none == 0
    assert not (tmp_path / "fractiles.csv").exists()
    assert f"{every:.4g} events a year" in (tmp_path / "curves_inputs.txt").read_text()


def test_a_stored_model_is_read_back_and_a_newer_one_refused(cli, reservoir, tmp_path):
    parameters = {"background_events": 50, "steepness": 3, "r_max": 0.6, "smoothing_m": 3e3, "b": 1}
    truth = known_model(reservoir, "extreme-threshold", parameters)
    save_model(truth, tmp_path)
    assert one_catalogue(load_model(tmp_path)).x_m.tolist() == one_catalogue(truth).x_m.tolist()
    simulate = ("hazard", "simulate", tmp_path, *FUTURE, "--out", tmp_path)
    np.savez(tmp_path / "model.npz", format_version=2)
    assert "Upgrade shakefit" in cli(*simulate).err
    (tmp_path / "model.npz").write_text("cut short")
    assert "is damaged" in cli(*simulate).err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("activity-rate --etas --fix etas_k=0.7,etas_a=1", "explosive: with etas_k = 0.7"),
        ("activity-rate --etas --fix etas_p=1", "etas_p must lie in 1.001 to 10"),
        ("activity-rate --fix etas_k=0.1", "Add --etas"),
        ("activity-rate --fix b", "cannot read 'b'"),
        ("activity-rate --fix b=nan", "b must lie in"),
        ("activity-rate --free b=2:1", "must rise"),
        ("activity-rate --fix steepness=1,beta1_per_m=1", "set the same thing"),
        ("activity-rate --fix steepness=1,background_events=9,b=1", "nothing to fit"),
        ("activity-rate --end 2031-01-01", "covers only 1980-01-01 to 2030-01-01"),
        ("activity-rate --end 1990-01-01", "end after the start"),
        ("activity-rate --end soon", "--end: 'soon'"),
        ("activity-rate --min-magnitude 4", "a fit takes 10 to 100,000"),
        ("activity-rate --max-magnitude 2", "above the model's Mmax"),
        ("activity-rate --b-model linear", "Choose from constant, tanh, inverse-power"),
        ("activity", "Choose from strain-partitioning"),
        ("thin-sheet", "takes --faults or --top; got none"),
        ("extreme-threshold", "takes --faults and --thickness"),
        ("strain-partitioning --etas", "has no aftershocks"),
    ],
)
def test_bad_settings_get_a_message(cli, catalogue, field_files, tmp_path, arguments, message):
    outcome = cli(
        "hazard", "fit", "--catalogue", catalogue, "--compaction", field_files["compaction"],
        "--start", "1997-01-01", "--end", "2020-01-01", "--out", tmp_path, *arguments.split(),
    )  # fmt: skip
    assert outcome.code == 2
    assert message in outcome.err
    assert not list(tmp_path.iterdir())


def test_an_event_where_nothing_compacts_is_named(cli, catalogue, field_files, tmp_path):
    cells = pd.read_csv(field_files["compaction"])
    cells["dV2010"] = cells["dV2000"]
    cells.to_csv(tmp_path / "paused.csv", index=False)
    outcome = cli(
        "hazard", "fit", "activity-rate", "--catalogue", catalogue, "--out", tmp_path,
        "--compaction", tmp_path / "paused.csv", "--start", "2000-01-01", "--end", "2010-01-01",
    )  # fmt: skip
    assert outcome.code == 2
    assert "in a cell that is not compacting at the time" in outcome.err
