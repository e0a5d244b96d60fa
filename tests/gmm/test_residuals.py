import numpy as np
import pandas as pd
import pytest

from shakefit.api import residuals as api
from shakefit.api.refit import refit
from shakefit.errors import InputError, ShakefitWarning
from shakefit.gmm.forms.groningen import tau_of_period
from shakefit.groningen.loading import load_model
from shakefit.groningen.published import TAU_PARAMETERS
from shakefit.regression.residuals_sigmas import fit_tau, sigma_model

MEASURES = ["pgv_cm_s", "pga_cm_s2", "sa_0.3_cm_s2", "sa_1_cm_s2"]
PERIODS_S = np.geomspace(0.01, 5, 23)


@pytest.fixture
def records(truth):
    """Synthetic rock motions of branch L, with tau 0.3, phi_S2S 0.2, phi_SS 0.4 and c2c 0.25."""
    rng = np.random.default_rng(4)
    event, station = np.indices((30, 25)).reshape(2, -1)
    m, r = rng.uniform(2.5, 4, 30)[event], rng.uniform(3, 40, event.size)

    def noise(size, deviation):
        values = rng.normal(size=size)
        return deviation * (values - values.mean()) / values.std(ddof=1)

    scatter = noise(30, 0.3)[event] + noise(25, 0.2)[station] + noise(event.size, 0.4)
    motion, split = np.exp(truth.ln_amplitude(m, r) + scatter), np.exp(noise(event.size, 0.25))
    return pd.DataFrame(
        {"event": event, "station": station, "magnitude": m, "rhypo_km": r, "synthetic": True}
        | dict.fromkeys(MEASURES, motion)
        | {"h1_sa_1_cm_s2": motion * split, "h2_sa_1_cm_s2": motion / split}
        | {"d5_75_s": np.exp(truth.ln_duration(m, r) + scatter)}
    )


@pytest.fixture
def analyse(tmp_path, made_up):
    """`residuals` without its figures, which take most of the time."""

    def run(records, out=tmp_path / "out", **options):
        records.to_csv(tmp_path / "flatfile.csv", index=False)
        options = {"supplements": made_up, "figures": False} | options
        return api.residuals(tmp_path / "flatfile.csv", out, **options)

    return run


@pytest.mark.slow
def test_a_refit_becomes_a_whole_model(records, exact_run, cli, tmp_path):
    folder = refit(exact_run(["mine"], study="[branches.mine]"), tmp_path / "model").folder
    flatfile = tmp_path / "flatfile.csv"
    records.to_csv(flatfile, index=False)
    assert cli("residuals", flatfile, "--coefficients", folder, "--out", folder).code == 0

    variances = pd.read_csv(folder / "variances.csv")
    assert len(variances) == 5
    assert variances["synthetic"].all()
    for name, true in {"bias": 0, "tau": 0.3, "phi_s2s": 0.2, "phi_ss": 0.4}.items():
        np.testing.assert_allclose(variances[name], true, atol=0.03)
        assert np.all((variances[f"{name}_q05"] < true) & (true < variances[f"{name}_q95"]))
    parts = pd.read_csv(folder / "residuals.csv").query("measure == 'pgv_cm_s'")
    total = parts[["event_term", "station_term", "remainder"]].sum(axis=1) + variances["bias"][0]
    np.testing.assert_allclose(total, parts["total"], atol=1e-4)
    c2c = pd.read_csv(folder / "c2c.csv").iloc[0]
    assert c2c["c2c_variance"] == pytest.approx(0.25**2 * 749 / 750, rel=1e-4)
    assert c2c["c2c_variance_q95"] / c2c["c2c_variance"] == pytest.approx(1.092, abs=0.003)

    model = load_model(folder)
    np.testing.assert_allclose(model.tau("mine", MEASURES), variances["tau"][0], rtol=1e-4)
    low, high = (model.phi_ss(name, MEASURES) for name in ("low", "high"))
    np.testing.assert_allclose((low + high) / 2, variances["phi_ss"][0], rtol=1e-4)
    np.testing.assert_allclose((high - low) / 2, 0.4 / np.sqrt(2 * 29 * 24), rtol=0.05)
    for name in ("residuals.png", "sigmas.png"):
        assert (folder / name).read_bytes().startswith(b"\x89PNG")


def test_surface_records_are_compared_with_surface_medians(records, analyse):
    records[MEASURES] *= 2
    records["d5_75_s"] *= 3**0.2246
    result = analyse(
        records.assign(horizon="sensor", station_longitude=6.73, station_latitude=53.334)
    )
    biases = result.variances.pivot(index="branch", columns="measure", values="bias")
    np.testing.assert_allclose(biases.loc["L"], 0, atol=1e-6)
    np.testing.assert_allclose(biases.loc["U", "sa_1_cm_s2"], -0.3, atol=1e-6)
    assert set(result.variances["horizon"]) == {"surface"}
    header = (result.folder / "gmpe_sigmas.csv").read_text().splitlines()[0]
    assert (
        header == "periods,tau_level1,tau_level2,tau_level3,tau_level4,phi_ss_level1,phi_ss_level2"
    )


def test_unusable_records_and_periods_are_left_out_with_a_warning(records, analyse):
    records.loc[1, "rhypo_km"] = 300
    records["max_period_s"] = np.where(records["event"] < 2, 2, 0.5)
    with pytest.warns(ShakefitWarning) as warnings:
        result = analyse(records.drop(columns=["pgv_cm_s", "d5_75_s"]))
    messages = " ".join(str(warning.message) for warning in warnings)
    assert "line 3: has no rrup_km or rhypo_km, or is outside" in messages
    assert "left out sa_1_cm_s2. 49 records of 2 events" in messages
    assert "no standard deviations for pgv_cm_s, sa_1_cm_s2" in messages
    assert set(result.variances["records"]) == {749}


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"rhypo_km": 500}, "No record is left"),
        ({"horizon": ["rock", "sensor"] * 375}, "line 3 .*is not on rock"),
        ({"horizon": "sensor"}, "every record needs a zone"),
        ({"zone": 1, "sensor_depth_m": 200}, "in a borehole"),
        ({"zone": 5}, "line 2 .*zone 5 is not among"),
        ({"station": range(750)}, "cannot separate"),
    ],
)
def test_a_hopeless_flatfile_is_refused(records, analyse, columns, words):
    with pytest.raises(InputError, match=words):
        analyse(records.assign(**columns))


def test_another_models_folder_is_refused(records, analyse, made_up):
    with pytest.raises(InputError, match="another model's files"):
        analyse(records, out=made_up)


@pytest.mark.parametrize("branch", TAU_PARAMETERS)
def test_the_tau_fit_recovers_table_3_2(branch):
    tau = tau_of_period(PERIODS_S, TAU_PARAMETERS[branch])
    fitted = fit_tau(PERIODS_S, tau, np.full(23, 0.03))
    np.testing.assert_allclose(fitted, TAU_PARAMETERS[branch], rtol=1e-3)


def test_the_sigma_model_fills_gaps_with_equation_3_3_and_keeps_pgv_apart():
    measures = ["pgv_cm_s", *(f"sa_{period:g}_cm_s2" for period in PERIODS_S)]
    tau = np.append(0.5, tau_of_period(PERIODS_S, TAU_PARAMETERS["Ca"]))
    table = pd.DataFrame({"branch": "Ca", "measure": measures, "tau": tau, "phi_ss": 0.4})
    table = table.assign(tau_q05=tau - 0.05, tau_q95=tau + 0.05, phi_ss_q05=0.38, phi_ss_q95=0.42)
    sigmas, parameters = sigma_model(table.drop([7, 8, 9, 10]), measures, {"Ca": 1})
    np.testing.assert_allclose(sigmas.tau["Ca"], tau, atol=1e-4)
    assert parameters["tau2"].item() == pytest.approx(0.1028, abs=1e-4)


@pytest.mark.filterwarnings("ignore:The records give no standard deviations")
def test_positions_mean_the_surface_unless_the_flatfile_says_rock(records, analyse):
    placed = records.filter(regex="^(ev|st|mag|rh|pga)")[:200].assign(
        x_rd_m=244_500, y_rd_m=595_000
    )
    biases = [
        analyse(table, overwrite=True).variances.set_index(["branch", "measure"])["bias"]
        for table in (placed, placed.assign(horizon="rock"))
    ]
    np.testing.assert_allclose(biases[1] - biases[0], np.log(2), atol=1e-6)


def test_records_outside_the_zones_are_left_out_and_pgv_and_duration_are_drawn(records, made_up):
    table = records.filter(regex="^(ev|st|mag|rh|pgv|d5)").assign(y_rd_m=595_000)
    table["x_rd_m"] = table["station"].map(
        lambda station: {3: 100_000, 4: np.nan}.get(station, 244_500)
    )
    with pytest.warns(ShakefitWarning) as caught:
        result = api.residuals(table, supplements=made_up)
    assert str(caught[0].message).startswith("flatfile, row 3 (and 59 more): left out 60 record")
    assert set(result.variances["records"]) == {690} and result.folder is None
    figure = result.plot()
    assert [label.get_text() for label in figure.axes[-1].get_xticklabels()] == ["PGV", "D5-75"]
    drawn = np.concatenate([line.get_xydata() for line in figure.axes[1].lines])
    assert np.isfinite(drawn).all()
    np.testing.assert_allclose(drawn[:, 1], result.variances["tau"])
    assert len(result.plot_terms("L").axes) == 6


@pytest.mark.slow
def test_magnitude_error_is_taken_out_of_tau(truth, made_up):
    """The true magnitudes of 200 events are off by 0.2, and tau is 0.3."""
    rng = np.random.default_rng(1)
    event, station = np.indices((200, 4)).reshape(2, -1)
    listed, r = rng.uniform(2.5, 4, 200)[event], rng.uniform(4, 30, 800)
    ln = truth.ln_amplitude(listed + rng.normal(0, 0.2, 200)[event], r)
    ln += rng.normal(0, 0.3, 200)[event] + rng.normal(0, 0.2, 800)
    table = pd.DataFrame({"event": event, "station": station, "magnitude": listed, "rrup_km": r})
    table = table.assign(**dict.fromkeys(MEASURES, np.exp(ln)))

    def tau(table, **options):
        with pytest.warns(ShakefitWarning, match="no standard deviations"):
            result = api.residuals(table, supplements=made_up, ims="sa_1_cm_s2", **options)
        return result.variances["tau"][0]

    slopes = (truth.ln_amplitude(listed + 0.01, r) - truth.ln_amplitude(listed, r)) / 0.01
    plain, corrected = tau(table), tau(table, magnitude_sigma=0.2)
    assert plain**2 - corrected**2 == pytest.approx((0.2 * slopes.mean()) ** 2, rel=0.1)
    assert corrected == pytest.approx(0.3, abs=0.06) and plain > 0.4
    assert tau(table.assign(magnitude_sigma=0.2)) == pytest.approx(corrected)
    with pytest.warns(ShakefitWarning) as caught:
        api.residuals(table, supplements=made_up, ims="pgv_cm_s", magnitude_sigma=0.6)
    assert "leaves a tau of 0" in str(caught[0].message)


def test_the_result_gives_a_model_its_sigmas(records, made_up):
    result = api.residuals(records.filter(regex="^(ev|st|mag|rh|pg|sa)"), supplements=made_up)
    tau = load_model(made_up, result).tau("L", MEASURES)
    np.testing.assert_allclose(tau, result.variances["tau"][0], rtol=1e-4)


@pytest.mark.filterwarnings("ignore:No spectral acceleration", "ignore:.*left out 26 record")
@pytest.mark.parametrize("name", ["flatfile", "pgv_all"])
def test_the_published_branches_against_recorded_pgv(shared, v5, name):
    result = api.residuals(shared / f"data/groningen-pgv-3-events/{name}.csv", supplements=v5)
    found = result.variances.set_index("branch")
    assert found.loc["Ca", "bias"] == pytest.approx(0.015, abs=5e-4)
    assert set(found["records"]) == {214}
