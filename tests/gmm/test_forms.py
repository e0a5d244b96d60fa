"""Every functional form is fitted, stored and used alike."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize
from scipy.special import ndtr

import shakefit as sf
from shakefit.gmm.coefficients import Medians
from shakefit.gmm.forms.base import Coverage, Search
from shakefit.gmm.forms.groningen import GroningenForm
from shakefit.gmm.forms.groningen_v7 import GroningenV7Form
from shakefit.gmm.forms.own import OwnForm
from shakefit.gmm.forms.regional import RegionalForm
from shakefit.gmm.forms.table import TableForm
from shakefit.gmm.medians_file import read_form_medians, stored_form, write_form_medians
from shakefit.groningen.description_file import OFFICIAL
from shakefit.groningen.loading import load_model
from shakefit.regression.refit import Design, fit_amplitudes
from shakefit.regression.refit_residuals import mean_residuals, warn_if_systematic

pytestmark = pytest.mark.filterwarnings("ignore:The model has no coefficients for")

FAR = {"rrup_km": np.geomspace(3, 400, 24), "magnitudes": np.arange(4, 8.1, 0.5).tolist()}
SPREADING = "[path]\nspreading = { starts_km = [1, 70], slopes = [-1.3, -0.5] }"
SIGMAS = pd.DataFrame({"tau": [0.3], "phi": 0.4})


def far_field(magnitude, rrup_km):
    """A made-up model that the regional form holds, written out on its own."""
    x = magnitude - 5.5
    r = np.sqrt(rrup_km**2 + np.exp(1.2 + 0.5 * x) ** 2)
    hinge = np.sqrt(70**2 + np.exp(1.2 + 0.5 * x) ** 2)
    spreading = np.where(
        rrup_km < 70, -1.3 * np.log(r), -1.3 * np.log(hinge) - 0.5 * np.log(r / hinge)
    )
    return 8 + 1.1 * x - 0.1 * x**2 + spreading - 0.4 * np.log(1 + 0.2 * r / 100) / 0.2


def simple(magnitude, rrup_km, a=1, b=1, c=-1, h=3):
    return a + b * magnitude + c * np.log(np.hypot(rrup_km, h))


@pytest.fixture
def far_run(exact_run):
    options = {"equation": far_field, "scale": [1, 1, 2, 4], "in_memory": True}
    return exact_run(["Ca"], SPREADING, **FAR, **options)


def scenarios(distance="rrup_km"):
    rng = np.random.default_rng(1)
    return pd.DataFrame({"magnitude": rng.uniform(4, 8, 40), distance: 3 * 130 ** rng.random(40)})


@pytest.mark.parametrize(("form", "tolerance"), [("regional", 1e-3), ("table", 0.03)])
def test_a_form_follows_a_long_path_and_survives_its_folder(
    far_run, tmp_path, no_figures, form, tolerance
):
    fit, asked = sf.refit(far_run, tmp_path / "out", form=form), scenarios()
    expected = far_field(asked["magnitude"], asked["rrup_km"])
    between = f"sa_{np.sqrt(0.3):.6g}_cm_s2"
    factors = {"pga_cm_s2": 0.9, "sa_0.01_cm_s2": 1, "sa_1_cm_s2": 4, between: np.sqrt(8)}
    held, stored = (sf.predict(asked, coefficients=c, ims=list(factors)) for c in (fit, fit.folder))
    for name, factor in factors.items():
        np.testing.assert_allclose(np.log(held[name] / factor), expected, atol=tolerance)
        np.testing.assert_allclose(stored[name], held[name], rtol=1e-7)
    assert "d5_75_s" not in sf.predict(asked, coefficients=fit)


# The fixture's Groningen equations have no value on the fault.
@pytest.mark.filterwarnings("ignore::RuntimeWarning:tests.gmm.conftest")
def test_sites_on_the_fault_need_a_form_that_saturates(exact_run, tmp_path):
    layout = FAR | {"rrup_km": [0, 1, 2, *FAR["rrup_km"]], "equation": far_field}
    run = exact_run(["Ca"], SPREADING, **layout, in_memory=True)
    with pytest.raises(sf.InputError, match=r"rrup_km is zero .* Use `form='regional'`"):
        sf.refit(run)
    fit = sf.refit(run, form="regional")
    on_the_fault = pd.DataFrame({"magnitude": [6.2], "rrup_km": 0.0})
    (pgv,) = sf.predict(on_the_fault, coefficients=fit)["pgv_cm_s"]
    assert np.log(pgv) == pytest.approx(far_field(6.2, 0.0), abs=0.01)
    sf.export_openquake([fit, SIGMAS], tmp_path / "tables")
    assert "Nearer than" not in (tmp_path / "tables/README.txt").read_text()


def test_the_regional_coefficients_are_the_physical_ones(far_run):
    fit = sf.refit(far_run, form="regional")
    form = load_model(coefficients=fit).medians.form
    assert form == RegionalForm((5.5, 6.5), (6.0, 12.0, 23.0, 47.0, 70.0, 130.0, 220.0))
    found = fit.standard_errors.query("measure == 'pgv_cm_s'").set_index("coefficient")["estimate"]
    truth = {"e0": 8, "e1": 1.1, "f1": -0.1, "e3": 0.9, "b1": -1.3, "b5": -1.3, "b6": -0.5}
    truth |= {"b8": -0.5, "c1": 0, "g0": -0.4, "g2": 0, "q": 0.2, "h0": 1.2, "h1": 0.5}
    assert found[list(truth)].to_dict() == pytest.approx(truth, abs=5e-3)


@pytest.mark.parametrize(
    ("nearest_km", "farthest_km", "given", "expected"),
    [
        (0, 500, (), (5.7, 11, 21, 40, 60, 95, 150, 270)),
        (35, 200, (), (60, 95, 150)),
        (20, 65, (), (36,)),
        (2, 500, (33,), (33,)),
    ],
)
def test_no_segment_of_distance_is_long_unless_the_user_says(
    nearest_km, farthest_km, given, expected
):
    distances_km = np.linspace(nearest_km, farthest_km, 50)
    coverage = Coverage(np.arange(4, 8.1, 0.5), distances_km, (60.0, 150.0))
    assert RegionalForm((), given).adapted(coverage).hinge_distances_km == expected


def test_the_regional_form_does_not_swing_between_a_few_distances():
    """It has more segments than there are distances, and the motions are not quite of its form."""
    magnitudes, distances_km = np.arange(4, 8.1, 0.5), np.geomspace(3, 400, 7)
    m, r = (grid.ravel() for grid in np.meshgrid(magnitudes, distances_km))
    ln_motions = far_field(m, r) + np.random.default_rng(0).normal(0, 0.03, m.size)
    form = RegionalForm().adapted(Coverage(magnitudes, distances_km, (70.0,)))
    design = Design(m, r, pd.factorize(m)[0])
    values = fit_amplitudes(design, ln_motions[:, None], form, ["pgv_cm_s"]).coefficients
    between = np.meshgrid(magnitudes, np.geomspace(3, 400, 60))
    assert np.abs(form.ln_median(values, *between)[..., 0] - far_field(*between)).max() < 0.08


def test_the_regional_form_follows_a_path_that_bends_between_its_hinges():
    magnitudes, distances_km = np.arange(4, 8.1, 0.5), np.geomspace(3, 500, 30)
    m, r = (grid.ravel() for grid in np.meshgrid(magnitudes, distances_km))
    # As the shaking lengthens, peaks fall faster; and sooner for a small event's short shaking.
    ln_motions = far_field(m, r) - 0.5 * np.log(10 ** (m / 2 - 2.5) + 0.15 * np.maximum(r - 10, 0))
    form = RegionalForm().adapted(Coverage(magnitudes, distances_km, (70.0,)))
    fit = fit_amplitudes(Design(m, r, pd.factorize(m)[0]), ln_motions[:, None], form, ["pgv_cm_s"])
    assert np.abs(fit.residuals.reshape(30, -1).mean(axis=1)).max() < 0.06


@pytest.mark.parametrize(("start", "warns"), [(1.001, False), (3.0, True)])
def test_a_search_that_runs_out_warns_only_if_the_medians_still_move(
    monkeypatch, recwarn, start, warns
):
    def stopped(misfit, starts, **options):
        halfway = (starts + 1) / 2
        return optimize.OptimizeResult(x=halfway, fun=misfit(halfway), success=False)

    class Started(RegionalForm):
        nonlinear = property(lambda self: dict.fromkeys(("q", "h0", "h1"), Search(start)))

    form = Started((6.0,))
    m, r = (grid.ravel() for grid in np.meshgrid(FAR["magnitudes"], FAR["rrup_km"]))
    ln_motions = form.ln_median(np.ones((1, len(form.coefficients))), m, r)
    monkeypatch.setattr(optimize, "least_squares", stopped)
    fit_amplitudes(Design(m, r, pd.factorize(m)[0]), ln_motions, form, ["pgv_cm_s"])
    assert any("did not settle" in str(caught.message) for caught in recwarn) == warns


def test_a_form_that_misses_the_simulations_says_where(far_run):
    with pytest.warns(sf.ShakefitWarning, match="systematically.*with rrup_km.*form='regional'"):
        sf.refit(far_run, form=lambda magnitude, rrup_km, a, b, c: a + b * magnitude + c * rrup_km)


@pytest.mark.parametrize(
    ("form", "mean", "error", "events", "warns"),
    [
        (GroningenForm(), -0.22, 0.007, 300, False),
        (GroningenForm(), -0.28, 0.007, 300, True),
        (RegionalForm(), -0.22, 0.007, 300, True),
        (RegionalForm(), 0.3, 0.0, 1, False),
        (RegionalForm(), 0.3, 0.02, 2, False),
        (RegionalForm(), 0.3, 0.02, 8, True),
    ],
)
def test_a_residual_is_systematic_only_beyond_chance(form, mean, error, events, warns, recwarn):
    row = {"branch": "Ca", "measure": "pgv_cm_s", "by": "rrup_km", "low": 70, "high": 80}
    row |= {"mean_ln_residual": mean, "standard_error": error, "events": events}
    warn_if_systematic(pd.DataFrame([row]), form, "run")
    assert len(recwarn) == warns


def test_mean_residuals_and_their_errors_by_hand():
    design = Design(
        np.array([4, 4, 4, 4, 5.0]), np.array([8, 9, 8, 40, 40.0]), np.array([0, 0, 1, 1, 2])
    )
    table = mean_residuals(design, np.array([[1, 3, 8, 0, 2.0]]).T, ["pgv_cm_s"], "rrup_km")
    rows = table[["low", "high", "motions", "mean_ln_residual", "standard_error"]].to_numpy()
    expected = [[8, 10, 3, 4, 8 / 3], [30, 40, 2, 1, 1], [4, 4.5, 4, 3, 1], [4.5, 5, 1, 2, 0]]
    np.testing.assert_allclose(rows, expected)
    assert table["events"].tolist() == [2, 2, 2, 1]


def test_a_users_own_form_is_fitted_and_stored_as_a_table(exact_run, tmp_path, no_figures):
    run = exact_run(
        ["Ca"], **FAR, equation=lambda m, r: simple(m, r, 2, 1.2, -1.4, 6), in_memory=True
    )
    fit, asked = sf.refit(run, tmp_path / "out", form=simple), scenarios()
    np.testing.assert_allclose(fit.standard_errors["estimate"][:4], [2, 1.2, -1.4, 6], rtol=1e-5)
    expected = simple(asked["magnitude"], asked["rrup_km"], 2, 1.2, -1.4, 6)
    for coefficients, tolerance in ((fit, 1e-5), (fit.folder, 1e-3)):
        ln = np.log(sf.predict(asked, coefficients=coefficients)["pgv_cm_s"])
        np.testing.assert_allclose(ln, expected, atol=tolerance)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"form": "linear"}, "Choose from groningen, "),
        ({"distance": "rjb"}, "the groningen form is in rrup_km"),
        ({"form": "table", "distance": "rhypo"}, "Choose rrup_km or rjb_km"),
        ({"form": "regional", "duration_hinge_magnitude": 5}, "has no duration"),
        ({"form": "regional", "hinge_distances_km": [900]}, "cannot constrain b2\\."),
        ({"form": "groningen-v7", "hinge_magnitudes": [4, 5]}, "is fixed"),
        ({"form": lambda m, r, a: a}, "rrup_km or rjb_km by that name"),
        ({"form": lambda m, rrup_km, *c: c[0]}, "is no coefficient"),
        ({"form": lambda m, rrup_km, a, b: a + b}, "cannot constrain a, b"),
        ({"form": lambda m, rrup_km, a: a if m > 5 else 0}, "np.where in place of if"),
        (
            {"form": lambda m, rjb_km, a, b: a + b * np.log(rjb_km)},
            "not finite for magnitude 4 at 0 km",
        ),
        ({"reference": "Ca"}, "pass `supplements` too"),
    ],
)
def test_a_form_that_cannot_be_fitted_is_refused(exact_run, options, words):
    run = exact_run(
        ["Ca"],
        magnitudes=FAR["magnitudes"],
        rrup_km=np.geomspace(3, 400, 24).round(3),
        in_memory=True,
    )
    with pytest.raises(sf.InputError, match=words):
        sf.refit(run, **options)


@pytest.mark.parametrize(
    ("form", "distance"),
    [pytest.param("regional", "rrup", marks=pytest.mark.slow), ("table", "rjb")],
)
def test_hazard_takes_any_form_in_its_own_distance(
    far_run, point_source, direct_hazard, form, distance
):
    fit = sf.refit(far_run, form=form, distance=distance)
    model, levels, im = load_model(coefficients=fit), np.array([100, 1000, 5000]), "sa_0.5_cm_s2"
    options = {"coefficients": [fit, SIGMAS], "ims": im, "levels": levels}
    curve = sf.hazard_curves(**point_source(4, 7), **options).mean["annual_rate"]
    at_km = {"rrup": 5, "rjb": 4}[distance]

    def exceedance(magnitude):
        return ndtr((model.ln_rock_median("Ca", magnitude, at_km, [im]) - np.log(levels)) / 0.5)

    np.testing.assert_allclose(curve, direct_hazard(exceedance, 4, 7), rtol=0.005)
    assert model.ln_rock_median("Ca", 6, at_km, ["pgv_cm_s"]) == pytest.approx(
        far_field(6, 5), abs=0.03
    )
    with pytest.raises(sf.InputError, match=f"no column {distance}_km"):
        sf.predict(scenarios("rhypo_km"), coefficients=fit)


def test_the_v7_form_recovers_its_own_coefficients():
    form, measures = GroningenV7Form(), ["sa_0.1_cm_s2", "sa_1_cm_s2"]
    values = np.tile([4.7, 0.2, -0.2, 0.5, -0.08, *[-2.0, 0.3, 1.5, 0.8] * 4], (2, 1))
    values[1, [11, 12, 15, 16]] = np.nan
    m, r = (axis.ravel() for axis in np.meshgrid(np.arange(2, 7.1, 0.5), np.geomspace(3, 60, 12)))
    design = Design(m, r, (2 * m - 4).astype(int))
    fit = fit_amplitudes(design, form.ln_median(values, m, r), form, measures)
    np.testing.assert_allclose(fit.coefficients, values, atol=1e-3)


def test_a_search_among_many_distances_has_the_estimates_and_errors_of_scipy():
    rng = np.random.default_rng(2)
    m, r = rng.choice([4.0, 5, 6], 3000), 100 ** rng.random(3000)
    observed = simple(m, r, 2, 1.2, -1.4, 6) + rng.normal(0, 0.2, 3000)
    fit = fit_amplitudes(
        Design(m, r, np.arange(3000)), observed[:, None], OwnForm.of(simple), ["y"]
    )
    best, covariance = optimize.curve_fit(
        lambda _, *c: simple(m, r, *c), m, observed, [1, 1, -1, 3]
    )
    errors = np.sqrt(np.diag(covariance))
    assert np.all(abs(fit.coefficients[0] - best) < 0.1 * errors)
    np.testing.assert_allclose(fit.standard_errors[0], errors, rtol=0.1)


def test_a_table_smooths_noise_and_fills_a_corner_that_has_no_motions():
    rng, form = (
        np.random.default_rng(3),
        TableForm(tuple(np.arange(4, 6.1, 0.25)), tuple(np.geomspace(3, 99, 18))),
    )
    m, r = form.nodes
    plane, kept = m - 1.3 * np.log1p(r), (m > 4.6) | (r > 6)
    noisy = plane + rng.normal(0, 0.1, m.size)
    design = Design(m[kept], r[kept], np.arange(kept.sum()))
    fit = fit_amplitudes(design, np.c_[plane, noisy][kept], form, ["a", "b"])
    np.testing.assert_allclose(fit.coefficients[0], plane, atol=1e-8)
    assert np.std((fit.coefficients[1] - plane)[kept]) < 0.065


@settings(max_examples=8)
@given(st.booleans(), st.integers(2, 4), st.integers(0, 99))
def test_medians_survive_a_file_with_its_rows_in_any_order(tmp_path_factory, is_table, count, seed):
    rng, path = np.random.default_rng(seed), tmp_path_factory.getbasetemp() / "form.csv"
    hinges = (tuple(np.cumsum(rng.uniform(0.1, 2, count)).round(4).tolist()) for _ in "mr")
    form = (TableForm if is_table else RegionalForm)(*hinges, "rjb_km")
    values = {name: rng.normal(size=(2, len(form.coefficients))) for name in ("L", "U")}
    write_form_medians(Medians(("pga_cm_s2", "sa_2_cm_s2"), values, form), path)
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([header, *rng.permutation(rows)]))
    description = OFFICIAL.model_copy(update={"form": stored_form(form)})
    back = read_form_medians(path, description)
    assert back.form == form
    for name, expected in values.items():
        np.testing.assert_allclose(back.coefficients[name], expected, atol=1e-8)
    path.write_text("\n".join([header, *rows[1:], rows[1]]))
    with pytest.raises(sf.InputError, match="must have one row for each"):
        read_form_medians(path, description)


@pytest.mark.slow
def test_the_command_draws_its_figures_and_has_nothing_to_warn_of(
    exact_run, made_up, tmp_path, cli
):
    flags = ["--supplements", made_up, "--reference", "U", "--out", tmp_path / "out"]
    outcome = cli("refit", exact_run(["Ca"]), *flags)
    assert (outcome.code, "warning" in outcome.err) == (0, False)
    assert pd.read_csv(tmp_path / "out/comparison.csv")["reference"].item() == "U"
    figures = sorted(path.name for path in (tmp_path / "out").glob("*.png"))
    assert figures == ["comparison.png", "fit.png", "mean_residuals.png"]


def test_the_figures_show_the_fit_and_the_ratio(exact_run, made_up, truth):
    fit = sf.refit(exact_run(["Ca"], in_memory=True), supplements=made_up)
    for line in fit.plot().axes[0].lines[:2]:
        np.testing.assert_allclose(
            np.log(line.get_ydata()), truth.ln_amplitude(2, line.get_xdata())
        )
    np.testing.assert_allclose(fit.plot_comparison().axes[0].lines[0].get_ydata(), np.exp(-0.1))
    assert len(repr(fit)) < 320


def test_residuals_give_a_form_in_rjb_its_sigmas_at_the_records_own_periods(far_run):
    fit, rng = sf.refit(far_run, form="table", distance="rjb"), np.random.default_rng(4)
    event, station = (axis.ravel() for axis in np.indices((20, 15)))
    records = pd.DataFrame({"event": event.astype(str), "station": station.astype(str)})
    records = records.assign(
        magnitude=4 + event / 6, rjb_km=rng.uniform(5, 300, 300), horizon="rock"
    )
    ln = far_field(records["magnitude"], np.hypot(records["rjb_km"], 3)) + np.log(8) / 2
    parts = (
        rng.normal(0, 0.3, 20)[event] + rng.normal(0, 0.4, 15)[station] + rng.normal(0, 0.5, 300)
    )
    im = "sa_0.547723_cm_s2"
    records = records.assign(rhypo_km=records["rjb_km"] + 1, **{im: np.exp(ln + parts)})
    with pytest.warns(sf.ShakefitWarning, match="no standard deviations for"):
        found = sf.residuals(records, coefficients=fit)
    np.testing.assert_allclose(found.residuals["total"], parts, atol=0.03)
    with pytest.warns(sf.ShakefitWarning, match="leave out the site-to-site term"):
        table = sf.predict(scenarios("rjb_km"), coefficients=[fit, found], ims=im, sigmas=True)
    assert table[f"tau_{im}"].mean() == pytest.approx(found.variances["tau"].item())
    assert table[f"phi_ss_{im}"].mean() == pytest.approx(0.5, abs=0.05)
