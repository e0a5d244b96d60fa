"""Each model gets its own parameters back from a catalogue that it simulated."""

import numpy as np
import pytest
from scipy import stats

from shakefit.progress import no_progress
from shakefit.seismicity.fit import fit_model
from shakefit.seismicity.likelihood import Likelihood
from shakefit.seismicity.objective import Objective
from shakefit.seismicity.priors import parameter_space, sample_at
from shakefit.seismicity.scan import scan_structure
from shakefit.seismicity.search import find_maximum
from tests.seismicity.synthetic_field import ETAS, WINDOW, known_model, one_catalogue

# Parameter: (true value, tolerance). The tolerances are about three standard errors.
RATE = {"background_events": (5000, 220), "steepness": (3.0, 0.3)}
FEWER = {"background_events": (1000, 100), "steepness": (3.0, 0.7), "b": (1.0, 0.1)}
CASES = {
    "activity-rate": ("activity-rate", "constant", RATE | {"b": (1.0, 0.045)}),
    "thin-sheet": (
        "thin-sheet",
        "constant",
        FEWER | {"log10_w_c": (-3.0, 0.55), "smoothing_m": (2000, 550)},
    ),
    "extreme-threshold": (
        "extreme-threshold",
        "constant",
        FEWER | {"r_max": (0.8, 0.06), "smoothing_m": (2500, 350)},
    ),
    "tanh b": (
        "activity-rate",
        "tanh",
        RATE
        | {"b_unloaded": (1.6, 0.2), "b_loaded": (0.7, 0.1)}
        | {"b_midpoint": (0.55, 0.07), "b_width": (0.1, 0.1)},
    ),
    "inverse-power b": (
        "activity-rate",
        "inverse-power",
        RATE | {"b_min": (0.7, 0.15), "b_scale": (0.35, 0.05), "b_power": (3.0, 1.3)},
    ),
}


def best_fit(truth, seed=1, fix=None, free=None):
    """The maximum, and the chance of a likelihood ratio to the truth as large as its own."""
    space = parameter_space(truth.setup.priors, fix or {}, free or {})
    likelihood = Likelihood(truth.setup, one_catalogue(truth, seed), WINDOW)
    objective = Objective(likelihood, space)
    best = find_maximum(objective, scan_structure(likelihood, space, no_progress), 0)
    true = np.hstack([prior.fraction(truth.draws[prior.name]) for prior in space.free])
    gain = -np.diff(objective.log_probability(np.vstack([best, true])))[0]
    assert gain > -0.05
    return sample_at(objective.parameters(best[None]), 0), stats.chi2.sf(2 * gain, len(best))


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_rate_and_b_models(reservoir, case):
    model, b_model, parameters = CASES[case]
    truth = known_model(reservoir, model, {k: v for k, (v, _) in parameters.items()}, b_model)
    found, chance = best_fit(truth)
    assert chance > 0.002
    for name, (value, tolerance) in parameters.items():
        assert found[name] == pytest.approx(value, abs=tolerance), name


@pytest.mark.slow
def test_all_six_aftershock_parameters(reservoir):
    background = {"background_events": 200, "steepness": 3.0, "b": 1.0}
    truth = known_model(reservoir, "activity-rate", background | ETAS | {"etas_k": 0.3})
    found, chance = best_fit(truth, fix=background, free=dict.fromkeys(ETAS))
    assert chance > 0.002
    assert [found["etas_k"], found["etas_p"]] == pytest.approx([0.3, 1.5], abs=0.15)
    assert found["etas_a"] == pytest.approx(1.0, abs=0.4)


def test_strain_partitioning(reservoir):
    truth = known_model(reservoir, "strain-partitioning", {"f": -8.5, "g_per_m": 15.0, "b": 1.0})
    # One early large event can spend a budget, and leave too few events to fit.
    seeds = [seed for seed in range(12) if len(one_catalogue(truth, seed)) >= 30]
    fits = [best_fit(truth, seed, fix={"b": 1.0})[0] for seed in seeds]
    assert len(fits) > 9
    assert np.mean([fit["g_per_m"] for fit in fits]) == pytest.approx(15, abs=3)
    assert np.mean([fit["f"] for fit in fits]) == pytest.approx(-8.5, abs=0.9)


def test_the_posterior_equals_its_closed_form(reservoir):
    """The expected count and, far below Mmax, b have gamma posteriors."""
    truth = known_model(
        reservoir, "activity-rate", {"background_events": 60, "beta1_per_m": 9.0, "b": 1.2}
    )
    events = one_catalogue(truth)
    space = parameter_space(truth.setup.priors, {}, {})
    fit = fit_model(truth.setup, events, WINDOW, space, seed=0)
    summary = fit.posterior.summary().set_index("parameter")
    b_scale = 1 / (np.log(10) * np.sum(events.magnitude - 1.5))
    for name, law in {
        "background_events": stats.gamma(len(events)),
        "b": stats.gamma(len(events) + 1, scale=b_scale),
    }.items():
        quantiles = summary.loc[name, ["q05", "median", "q95"]].to_numpy(float)
        assert quantiles == pytest.approx(law.ppf([0.05, 0.5, 0.95]), abs=0.2 * law.std())
        assert fit.fitted.draws[name].std() == pytest.approx(law.std(), rel=0.12)
    assert fit.posterior.converged
    assert abs(summary["median"]["beta1_per_m"] - 9) < 3 * summary["sd"]["beta1_per_m"]
