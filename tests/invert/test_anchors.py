"""What the moments rest on, and the values that may be held."""

from dataclasses import replace

import numpy as np
import pytest

import shakefit as sf
from shakefit.invert.fitting import pose_problem, sample_problem
from shakefit.records.fas_file import read_fas
from tests.invert.short_runs import (
    MAGNITUDES,
    failed,
    invert,
    medians,
    right_spectra,
    scaled,
    spectra,
    study,
)


def posed(fas, loaded):
    return pose_problem(read_fas(fas), loaded.branch(), loaded.inversion)


def on_soil(fas, rock=()):
    return scaled(fas, np.where(fas["station"].isin(rock), 1, 2))


@pytest.mark.slow
def test_with_no_anchor_the_intervals_carry_the_doubt_and_say_so():
    result, messages = invert(on_soil(right_spectra()), study("free"))
    events = result.events
    assert not messages and result.moment_basis.startswith("With no anchor")
    assert result.moment_basis in result.study.inferred
    assert events["magnitude"].to_numpy() == pytest.approx(np.add(MAGNITUDES, 0.2), abs=0.07)
    assert (events["magnitude_q05"] < MAGNITUDES).all() and (events["stress_bar_q05"] < 100).all()
    # Amplification to 0.5 in ln, and a slope to 0.2 from 1 km to the nearest tenth of the records.
    doubt = np.hypot(0.5, 0.2 * np.log(result.records["rhypo_km"].quantile(0.1)))
    widths = events["magnitude_q95"] - events["magnitude_q05"]
    assert widths.mean() == pytest.approx(2 * 1.645 * doubt / (1.5 * np.log(10)), rel=0.08)
    assert (events["corner_hz_q95"] / events["corner_hz_q05"]).max() < 1.4


def test_a_known_magnitude_moves_the_level_from_the_moments_to_the_sites():
    loaded = study(
        reference_magnitudes={"E2": 3.6}, reference_magnitude_sigma=0.02, fit_spreading=False
    )
    fas = on_soil(right_spectra())
    result, messages = invert(fas.assign(magnitude=fas["magnitude"] + 0.4), loaded)
    assert not messages and result.study.inversion.moments == "free"
    assert result.events["magnitude"].tolist() == pytest.approx(MAGNITUDES, abs=0.07)
    assert result.events.loc[2, "magnitude_q95"] == pytest.approx(3.6 + 1.645 * 0.02, abs=0.01)
    assert result.network_amplification["amplification"].median() == pytest.approx(2, rel=0.2)


def test_reference_stations_carry_the_study_s_amplification():
    rock, known = ["S1", "S4", "S7"], {"frequencies_hz": [1], "factors": [1.5]}
    tables = {"site": {"crustal_amplification": known}}
    loaded = study("free", tables, reference_stations=rock, fit_spreading=False)
    result, messages = invert(scaled(on_soil(right_spectra(), rock), 1.5), loaded)
    assert not messages and "3 reference station" in result.moment_basis
    assert not result.study.inversion.reference_stations
    assert result.events["magnitude"].tolist() == pytest.approx(MAGNITUDES, abs=0.07)
    levels = result.station_amplification.groupby("station")["amplification"].median()
    assert [levels[rock].mean(), levels.drop(rock).mean()] == pytest.approx([1.5, 3], rel=0.15)


def test_anchors_that_disagree_fail_their_checks():
    anchors = {"reference_magnitudes": {"E0": 3, "E3": 4.6}, "reference_stations": ["S1", "S2"]}
    fas = right_spectra()
    result, _ = invert(scaled(fas, np.where(fas["station"] == "S2", 4, 1)), study(**anchors))
    assert {"reference_magnitudes", "reference_stations"} <= set(failed(result))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"reference_magnitudes": {"E01": 3}}, "no usable record of the event E01.*most like it"),
        ({"reference_stations": ["S1"], "exclude_stations": ["S1"]}, "of the station S1"),
        ({"reference_stations": "S1", "fit_network_level": False}, "Keep one"),
        ({"fit_spreading": [True]}, r"1 value\(s\), but path.spreading has 2"),
        ({"magnitude_relation": {"slope": 0.67}}, "intercept"),
    ],
)
def test_settings_that_cannot_be_met_are_refused(settings, message):
    with pytest.raises(sf.InputError, match=message):
        posed(right_spectra(), study(**settings))


@pytest.mark.slow
def test_with_the_level_held_the_moments_fix_a_slope_that_no_record_spans():
    hinges = {"path": {"spreading": {"starts_km": [1, 10, 50], "slopes": [-1, -1, -0.5]}}}
    loaded = study(tables=hinges, fit_network_level=False, sensitivity_q0=[300, 1200])
    result, messages = invert(spectra("first_slope"), loaded)
    assert not messages
    assert medians(result)["spreading_slope[1-10km]"] == pytest.approx(-1.3, abs=0.08)
    # Less attenuation on the path leaves more for the sites.
    table = result.q_sensitivity.set_index(["parameter", "q0"])["median"]["mean_kappa0_s"]
    assert table[300] + 0.005 < medians(result)["mean_kappa0_s"] < table[1200] - 0.003


def test_held_values_are_not_reported_and_reach_the_study_unchanged():
    fas = right_spectra()
    result, _ = invert(fas, study(fit_q=False, fit_kappa0=False, fit_spreading=[False, True]))
    names = result.summary["parameter"]
    assert not names.str.contains(r"q0|kappa0|slope\[1-").any() and names.str.contains("50-").any()
    model = result.study.model(3)
    assert (model.path.quality.q0, model.path.spreading.slopes[0]) == (600, -1)
    assert model.site.kappa0_s == pytest.approx(0.03, abs=1e-4)
    assert medians(result)["median_stress_bar"] == pytest.approx(100, rel=0.2)
    with pytest.raises(sf.InputError, match="both held"):
        result.plot_trade_off()


@pytest.mark.filterwarnings("ignore:The sampler has not converged")
def test_a_slope_that_few_records_span_is_held_but_chains_that_fitted_it_carry_on(tmp_path):
    hinges = {"path": {"spreading": {"starts_km": [1, 12.5, 50], "slopes": [-1, -1, -0.5]}}}
    points, problem = posed(right_spectra(), study(tables=hinges))
    assert 0 < (problem.distance_km < 11.3).sum() < 6
    assert problem.fitted_segments.tolist() == [1, 2]
    options = {"seed": 1, "max_steps": 10, "chains_path": tmp_path / "chains.npz"}
    sample_problem(points, replace(problem, holds_thin_segments=False), **options)
    resumed = sample_problem(points, problem, **options, resume=True)
    assert "spreading_slope[1-12.5km]" in resumed.posterior.draws
