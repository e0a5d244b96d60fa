"""Where a model's standard deviations come from, and what is said of them."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

import shakefit as sf
from shakefit.groningen.loading import load_model

IM = "sa_0.3_cm_s2"
ASKED = pd.DataFrame({"magnitude": [4], "rrup_km": 5, "branch": "Ca"})


def sigmas_of(table, *layers):
    row = sf.predict(ASKED, coefficients=[*layers, pd.DataFrame(table)], ims=IM, sigmas=True)
    return [row[f"{name}_{IM}"].item() for name in ("tau", "phi_ss", "phi_s2s", "sigma_gm")]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ({"sigma": [0.6]}, [0, 0.6, 0, 0.6]),
        ({"tau": [0.3], "phi": 0.4, "phi_s2s": 1.2}, [0.3, 0.4, 1.2, 1.3]),
        ({"period_s": [0.9, 0.1], "Tau": [0.4, 0.2], "phi_ss": 0.4}, [0.3, 0.4, 0, 0.5]),
        ({"im": ["PGA", "sa_9_cm_s2"], "sigma": [0.4, 0.8]}, [0, 0.6, 0, 0.6]),
        ({"branch": ["l", "ca", "cb", "u"], "tau": [0, 0.3, 0, 0], "phi": 0.4}, [0.3, 0.4, 0, 0.5]),
    ],
)
def test_a_users_table_gives_the_sigmas(table, expected):
    assert sigmas_of(table) == pytest.approx(expected)


def test_a_phi_for_each_branch_is_not_averaged_in_silence():
    table = {"branch": ["L", "Ca", "Cb", "U"], "tau": 0.3, "phi": [0.1, 0.7, 0.1, 0.7]}
    with pytest.warns(sf.ShakefitWarning, match="phi_ss differs between branches by up to 0.60"):
        assert sigmas_of(table)[1] == pytest.approx(0.5)


@settings(max_examples=8)
@given(st.lists(st.integers(1, 999), min_size=1, max_size=5, unique=True), st.integers(0, 99))
def test_a_table_of_sigmas_is_read_back_in_any_order(made_up, hundredths, seed):
    values = np.random.default_rng(seed).uniform(0.4, 1, len(hundredths))
    table = pd.DataFrame({"period_s": np.array(hundredths) / 100, "sigma": values})
    model = load_model(coefficients=[made_up / "gmpe_medians_x.csv", table])
    names = [f"sa_{period / 100:g}_cm_s2" for period in hundredths]
    np.testing.assert_allclose(
        model.rock_sigma(model.logic_tree()[0], names, surface=False), values
    )


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"tau": [0.3]}, "tau and phi, or else sigma alone"),
        ({"sigma": [60]}, "row 0, column sigma"),
        ({"sigma": [0.5, 0.6]}, "is given twice"),
        ({"sigma": [0.7], "tau": 0.3, "phi": 0.4}, "not the root sum of squares"),
        ({"im": ["SA(0.3)"], "sigma": 0.6}, "is no measure"),
        ({"branch": ["Ca"], "sigma": 0.6}, "no row for branch L"),
        ({"period_s": [1, 2], "sigma": 0.6}, "is not in the sigma file"),
    ],
)
def test_a_bad_table_of_sigmas_is_refused(table, words):
    with pytest.raises(sf.InputError, match=words):
        sigmas_of(table)


@pytest.mark.parametrize(
    ("table", "words"),
    [({"sigma": [0.27]}, "base 10"), ({"sigma": [0.6], "magnitude": 5}, "magnitude is not used")],
)
def test_a_doubtful_table_of_sigmas_is_questioned(table, words):
    with pytest.warns(sf.ShakefitWarning, match=words):
        sigmas_of(table)


def test_hazard_says_that_sigmas_are_borrowed_until_they_are_given(exact_run, point_source):
    fit, options = sf.refit(exact_run(in_memory=True)), point_source(3, 6)
    with pytest.warns(sf.ShakefitWarning, match="borrows Groningen's") as caught:
        sf.hazard_curves(**options, coefficients=fit)
    assert len(caught) == 1
    with warnings.catch_warnings(action="error"):
        sf.hazard_curves(**options, coefficients=[fit, pd.DataFrame({"sigma": [0.6]})])
        sf.hazard_curves(**options)


def test_hazard_says_that_an_estimated_site_term_is_left_out_until_it_is_added(
    made_up, truth, tmp_path, point_source, direct_hazard
):
    (tmp_path / "gmpe_sigmas.csv").write_text((made_up / "gmpe_sigmas_x.csv").read_text())
    variances = {"branch": ["L", "Ca", "Cb", "U"], "measure": IM, "records": 99, "tau": 0.2}
    variances |= {"phi_s2s": 0.4, "phi_ss": 0.4, "phi_ss_q05": 0.3}
    pd.DataFrame(variances).to_csv(tmp_path / "variances.csv", index=False)
    options = point_source(3, 6) | {"supplements": made_up, "ims": IM, "levels": [200]}
    with pytest.warns(sf.ShakefitWarning, match=r"leave out the site-to-site term.*0\.40"):
        sf.hazard_curves(**options, coefficients=tmp_path)
    with warnings.catch_warnings(action="error"):
        sf.hazard_curves(**options | point_source(3, 6, zone=1), coefficients=tmp_path)
        whole = sf.hazard_curves(**options, coefficients=[tmp_path, tmp_path / "variances.csv"])

    def exceedance(magnitude):
        ln_medians = truth.ln_amplitude(magnitude, 5) + 0.1 * np.arange(4)
        return ndtr((ln_medians - np.log(200)) / 0.6) @ [0.1, 0.3, 0.3, 0.3]

    assert whole.mean["annual_rate"].item() == pytest.approx(direct_hazard(exceedance, 3, 6), 3e-3)


def test_what_is_no_part_of_a_model_is_refused():
    with pytest.raises(sf.InputError, match="a dict is no part of a model"):
        sf.predict(ASKED, coefficients={"sigma": 0.6})
