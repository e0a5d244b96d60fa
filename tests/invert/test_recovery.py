"""Seeded statistical checks on synthetic spectra. Many sets are in the coverage benchmark."""

import numpy as np
import pytest

from shakefit.errors import ShakefitWarning
from shakefit.invert.fitting import pose_problem, sample_problem
from shakefit.invert.interpretation import interpret
from shakefit.invert.sensitivity import prior_sensitivity
from shakefit.model import spectrum
from shakefit.study.inversion import InversionSettings
from shakefit.study.loading import load_study
from tests.invert.made_spectra import brune_fas, held, made_spectra

STUDY = load_study("groningen-v5")


def fit_spectra(fas, settings=STUDY.inversion, **options):
    return sample_problem(*pose_problem(fas, STUDY.branch(), settings), **options)


def bump(hz):
    return np.exp(0.7 * np.exp(-(np.log(hz / 2) ** 2) / 0.1))


@pytest.fixture(scope="module")
def case():
    """Correlated noise, a resonance at one station, and one record with a gross fault."""
    fas, truth = made_spectra(1, "correlated", events=10, stations=10, records=80)
    fas["fas_cm_s"] *= np.where(fas["station"] == "S03", bump(fas["frequency_hz"]), 1)
    fas.loc[:49, "fas_cm_s"] *= fas["frequency_hz"][:50] ** 3 / 1e4
    with pytest.warns(ShakefitWarning, match="not converged"):
        fit = fit_spectra(fas, seed=1, max_steps=50, workers=1)
    with pytest.warns(ShakefitWarning, match="1 record.* lie over 30 times"):
        return fit, interpret(fit, STUDY)[0], truth, fas


def test_a_short_run_finds_the_truth(case):
    _, result, truth, _ = case
    rows = result.summary.set_index("parameter")
    assert rows["autocorrelation_steps"].max() < 12 and rows["resolved"].all()
    assert held(result.summary, truth).mean() >= 0.8
    assert rows.loc["q0", "median"] == pytest.approx(truth["q0"], rel=0.15)
    stress_bar = truth.filter(like="stress").median()
    assert rows.loc["median_stress_bar", "median"] == pytest.approx(stress_bar, rel=0.25)
    assert rows.loc["sigma_record_level", "median"] == pytest.approx(0.25, rel=0.3)


def test_the_draws_follow_the_stated_density(case):
    """Stein's identity: E[(x - mean) d ln p / dx] = -1 for each coordinate, whatever p is."""
    fit = case[0]
    problem, points = fit.problem, fit.posterior.coordinates[::3]
    density = problem.log_probability(points)
    first = problem.noise_model.size
    for index in (1, first, first + problem.events):
        nudge = 1e-3 * points[:, index].std() * (np.arange(points.shape[1]) == index)
        gradient = (problem.log_probability(points + nudge) - density) / nudge[index]
        assert np.cov(points[:, index], gradient)[0, 1] == pytest.approx(-1, abs=0.3)


def test_the_faulty_record_alone_is_weighted_down(case):
    _, result, _, fas = case
    down = result.records[result.records["weight"] < 0.2]
    assert down[["event", "station"]].to_numpy().tolist() == [[fas["event"][0], fas["station"][0]]]


def test_the_resonance_appears_at_its_station(case):
    table = case[1].station_amplification
    peaks = (
        table[table["frequency_hz"].between(1.8, 2.2)].groupby("station")["amplification"].mean()
    )
    assert peaks["S03"] / peaks.drop("S03").median() == pytest.approx(1.9, rel=0.25)


def test_the_fitted_study_gives_the_true_spectrum_and_keeps_the_growth_of_stress(case):
    _, result, truth, _ = case
    branch, hz = result.study.branch(), np.array([0.5, 1, 4, 10, 20])
    stress_bar, kappa_s = truth.filter(like="stress").median(), truth.filter(like="kappa").mean()
    expected = brune_fas(3.0, stress_bar, 10, truth["q0"], kappa_s, hz)
    assert spectrum.fourier_amplitude(branch.model(3.0), 10, hz) == pytest.approx(expected, rel=0.2)
    assert 1.8 < branch.model(6).source.stress_bar / branch.model(3).source.stress_bar < 2.01
    assert "synthetic" in result.study.description


def test_reweighting_matches_the_conjugate_normal_result(case):
    """Data worth as much as the prior: the posterior moves half as far as the prior does."""
    settings = InversionSettings(stress_prior_sigma_log10=0.3, sensitivity_priors_bar=(25, 5000))
    draws = case[1].draws[["q0", "mean_kappa0_s", "median_stress_bar"]].copy()
    draws["stress_bar[e]"] = 50 * 10 ** np.random.default_rng(0).normal(0, 0.3 / 2**0.5, len(draws))
    with pytest.warns(ShakefitWarning, match="5000 bar prior is too far"):
        table = prior_sensitivity(draws, draws, settings).set_index("parameter")
    assert table.loc["stress_bar[e]", "median"] == pytest.approx(50 / 2**0.5, rel=0.05)


@pytest.mark.filterwarnings("ignore:The sampler has not converged")
@pytest.mark.slow
def test_free_moments_and_a_q_exponent_are_found():
    fas, truth = made_spectra(
        2, "white", events=6, stations=10, records=60, q_exponent=0.3, magnitude_error=-0.3
    )
    settings = InversionSettings(moments="free", fit_q_exponent=True)
    fit = fit_spectra(fas, settings, seed=1, max_steps=20, workers=1)
    medians = fit.posterior.draws.median()
    magnitudes = truth.filter(like="magnitude")
    assert medians[magnitudes.index].to_numpy() == pytest.approx(magnitudes, abs=0.06)
    assert medians["q_exponent"] == pytest.approx(0.3, abs=0.15)
    stresses = truth.filter(like="stress")
    assert medians[stresses.index].to_numpy() == pytest.approx(stresses, rel=0.35)


@pytest.mark.slow
def test_without_information_the_sampler_returns_the_priors(monkeypatch):
    """Checks every move's Jacobian and proposal ratio, which data would mask."""
    monkeypatch.setattr("shakefit.invert.tuning._inflation", lambda *_: np.full(4, 1e12))
    fas = made_spectra(1, events=2, stations=2, records=4, hz=np.geomspace(1, 10, 6))[0]
    # The terms scatter by as much as their means, so that 10 % is four standard errors.
    settings = STUDY.inversion.model_copy(update={"effective_samples": 1600})
    fit = fit_spectra(fas, settings, seed=1, workers=1)
    assert fit.posterior.converged
    draws = fit.posterior.draws
    terms = draws[["sigma_event_level", "sigma_station_level", "sigma_network_shape"]]
    assert terms.mean().tolist() == pytest.approx([0.3, 0.3, 0.1], rel=0.1)
    assert np.log10(draws["stress_bar[E000]"]).std() == pytest.approx(1.25, rel=0.12)
    assert np.log10(draws["q0"]).std() == pytest.approx(0.75, rel=0.12)
