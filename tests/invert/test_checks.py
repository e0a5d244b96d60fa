"""A wrong model fails the check that names its cure, and comes right under that cure."""

import re

import numpy as np
import pytest

from tests.invert.short_runs import (
    FOLDER,
    MAGNITUDES,
    failed,
    invert,
    medians,
    right_spectra,
    scaled,
    spectra,
    study,
)


@pytest.fixture(scope="module")
def wrong_q():
    return invert(spectra("q_frequency"), study())


def test_a_q_that_grows_with_frequency_is_noticed_and_then_found(wrong_q):
    result, (message,) = wrong_q
    assert failed(result) == ["q_exponent"] and "fit_q_exponent = true" in message
    cured, messages = invert(spectra("q_frequency"), study(fit_q_exponent=True))
    assert not messages and cured.checks_passed
    assert medians(cured)[["q0", "q_exponent"]].tolist() == pytest.approx([200, 0.6], rel=0.1)


def test_a_failed_check_marks_the_summary_the_study_and_the_figures(wrong_q):
    result = wrong_q[0]
    assert list(result.checks) == ["check", "value", "limit", "passed"]
    assert not result.checks_passed and not result.summary["checks_passed"].any()
    assert "FAILED model checks: q_exponent" in result.study.description
    assert any("fit_q_exponent" in note for note in result.study.inferred)
    assert "FAILED CHECK: q_exponent" in result.plot_residuals().get_suptitle()


@pytest.mark.slow
def test_a_wrong_held_slope_is_noticed_and_one_known_magnitude_cures_it():
    result, (message,) = invert(spectra("first_slope"), study("free"))
    assert failed(result) == ["spreading_slope[1-50km]"] and "reference_magnitudes" in message
    assert result.checks.set_index("check").loc[failed(result)[0], "value"] < -0.3
    cured, messages = invert(spectra("first_slope"), study("free", reference_magnitudes={"E0": 3}))
    assert not messages
    assert cured.events["magnitude"].tolist() == pytest.approx(MAGNITUDES, abs=0.1)
    assert medians(cured)["spreading_slope[1-50km]"] == pytest.approx(-1.3, abs=0.15)
    assert medians(cured)["median_stress_bar"] == pytest.approx(100, rel=0.3)


@pytest.mark.slow
def test_a_filter_left_in_is_noticed_and_the_named_limit_cures_it():
    result, (message,) = invert(spectra("dropoff"), study("free"))
    assert failed(result) == ["network_shape"]
    limit_hz = float(re.search(r"min_frequency_hz = ([\d.]*\d)", message)[1])
    cured, messages = invert(spectra("dropoff"), study("free", min_frequency_hz=limit_hz))
    assert not messages
    assert cured.events["magnitude"].tolist() == pytest.approx(MAGNITUDES, abs=0.1)
    assert medians(cured)["median_stress_bar"] == pytest.approx(100, rel=0.2)


@pytest.mark.slow
def test_saturation_is_noticed_and_the_named_kind_cures_it():
    result, (message,) = invert(spectra("saturation"), study("free"))
    assert failed(result) == ["saturation"] and 'saturation = "pseudo-depth"' in message
    cured, messages = invert(spectra("saturation"), study(saturation="pseudo-depth"))
    assert not messages
    assert cured.events["stress_bar"].tolist() == pytest.approx([100] * 7, rel=0.3)


@pytest.mark.slow
def test_large_events_raise_no_false_alarm():
    result, messages = invert(spectra("large"), study("free"))
    assert not messages
    assert (result.events["stress_bar_q05"] < 100).all()
    assert medians(result)["q0"] == pytest.approx(600, rel=0.05)


def test_one_event_fails_no_check():
    result, messages = invert(spectra("single"), study("free"))
    assert result.checks_passed and all("cannot separate Q" in text for text in messages)
    assert medians(result)["median_stress_bar"] == pytest.approx(100, rel=0.2)


def test_a_column_for_each_frequency_is_inverted_with_a_study_of_three_tables():
    tables = study().branch().model_dump(include={"source", "path", "site"}, exclude_none=True)
    result, messages = invert(FOLDER / "wide.csv", tables)
    assert not messages and len(result.records) == 24
    assert medians(result)[["q0", "median_stress_bar"]].tolist() == pytest.approx([600, 100], 0.15)


@pytest.mark.parametrize(("corner_hz", "poles"), [(20, 4), (15, 6)])
@pytest.mark.slow
def test_a_low_pass_that_kappa0_would_hide_is_noticed_and_cured(corner_hz, poles):
    fas = right_spectra()
    fas = scaled(fas, 1 / np.hypot(1, (fas["frequency_hz"] / corner_hz) ** poles))
    result, (message,) = invert(fas, study())
    assert failed(result) == ["low_pass_s"] and medians(result)["mean_kappa0_s"] > 0.04
    limit_hz = float(re.search(r"max_frequency_hz = ([\d.]*\d)", message)[1])
    cured, messages = invert(fas, study(max_frequency_hz=limit_hz))
    assert not messages
    assert medians(cured)["mean_kappa0_s"] == pytest.approx(0.03, abs=0.006)


@pytest.mark.slow
def test_the_crusts_amplification_is_not_taken_for_a_filter():
    fas = right_spectra()
    rock = np.interp(fas["frequency_hz"], [0.5, 1.25, 3.2, 6, 17, 61], [1.4, 1.7, 2.3, 2.6, 3.1, 4])
    assert not invert(scaled(fas, rock), study())[1]


def as_velocity(fas):
    return scaled(fas, 1 / (2 * np.pi * fas["frequency_hz"]))


def bent(fas):
    return scaled(fas, np.maximum(fas["rhypo_km"] / 25, 1) ** -2.5)


def in_local_magnitudes(fas):
    return fas.assign(magnitude=(fas["magnitude"] - 1.25) / 0.667)


ONE_SEGMENT = {"path": {"spreading": {"starts_km": [1], "slopes": [-1]}}}
HINGE_AT_10 = {"path": {"spreading": {"starts_km": [1, 10, 50], "slopes": [-1, -1, -0.5]}}}


@pytest.mark.parametrize(
    ("change", "loaded", "check", "cure"),
    [
        (as_velocity, study("free"), "network_shape", "velocity or displacement, give their"),
        (lambda fas: scaled(fas, 8), study(fit_spreading=False), "network_level", "moments"),
        (in_local_magnitudes, study(), "magnitude_scaling", "magnitude_relation"),
        (bent, study(tables=ONE_SEGMENT), "spreading_hinge", "starts_km"),
        (lambda fas: scaled(fas, 0.01), study("free"), "spectral_level", "`units`"),
        (
            lambda fas: scaled(fas, (np.minimum(fas["rhypo_km"], 50) / 10) ** -0.5),
            study("free", HINGE_AT_10),
            "assumed_spreading",
            "reference_magnitudes",
        ),
        (None, study(fit_q=False, tables={"path": {"q0": 300}}), "held_q", "fit_q = true"),
        (
            None,
            study(fit_kappa0=False, tables={"site": {"kappa0_s": 0.01}}),
            "held_kappa0_s",
            "fit_kappa0 = true",
        ),
        (
            lambda fas: scaled(fas, 3),
            study(fit_network_level=False, fit_spreading=False),
            "held_network_level",
            "fit_network_level = true",
        ),
    ],
)
@pytest.mark.slow
def test_each_other_fault_fails_its_own_check(change, loaded, check, cure):
    result, messages = invert(change(right_spectra()) if change else right_spectra(), loaded)
    assert check in failed(result)
    assert any(f"check {check} FAILED" in text and cure in text for text in messages)


def test_a_linear_relation_converts_local_magnitudes():
    relation = {"slope": 0.667, "intercept": 1.25}
    result, messages = invert(
        in_local_magnitudes(right_spectra()), study(magnitude_relation=relation)
    )
    assert not messages
    assert result.events["magnitude"].tolist() == pytest.approx(MAGNITUDES)
    assert result.events["stress_bar"].tolist() == pytest.approx([100] * 6, rel=0.2)
