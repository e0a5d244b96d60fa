import numpy as np
import pandas as pd
import pytest

from shakefit.api.calibration import calibrate_gmpe
from shakefit.calibrate.gmpe_targets import gmpe_targets
from shakefit.errors import InputError, ShakefitWarning
from shakefit.study.calibration import GmpeTable
from shakefit.study.loading import load_study

BRANCH = load_study("groningen-v5").branch()
# Mean |ln bias| of EXSIM_dmb runs at kappa0 0.010 s against the mean of the six GMPEs, by stress.
FORTRAN = {100: 0.64, 200: 0.35, 300: 0.24, 400: 0.29, 600: 0.49}


def test_command_finds_the_reports_stress_and_warns_once_of_ranges(cli, tmp_path):
    outcome = cli("calibrate", "gmpe", "groningen-v5", "--out", tmp_path)
    assert (outcome.code, outcome.err.count("warning"), outcome.err.count("ASB14")) == (0, 1, 1)
    grid = pd.read_csv(tmp_path / "bias_grid.csv")
    assert len(grid) == 120
    assert 200 <= grid.query("kappa0_s == 0.01").set_index("stress_bar")["rms_bias"].idxmin() <= 400
    best, model = grid.loc[grid["rms_bias"].idxmin()], load_study(tmp_path / "study.toml").branch()
    assert (model.source.stress_bar, model.site.kappa0_s) == (best.stress_bar, best.kappa0_s)

    curves = pd.read_csv(tmp_path / "gmpe_comparison.csv")
    shared = curves.query("magnitude == 6 and rjb_km == 5 and period_s == 0.2")
    psa = shared.pivot_table("psa_cm_s2", "model", "against")
    assert len(psa) == 7
    np.testing.assert_allclose(psa["magnitude"], psa["rjb_km"], rtol=1e-4)
    for name in ("bias_contours", "bias_by_period", "gmpe_comparison"):
        assert (tmp_path / f"{name}.png").exists() and (tmp_path / f"{name}.pdf").exists()


@pytest.mark.slow
def test_finite_fault_route_matches_the_fortran(tmp_path):
    options = {"route": "finite-fault", "kappa0_s": [0.01], "figures": False}
    with pytest.warns(ShakefitWarning, match="stated range"):
        result = calibrate_gmpe("groningen-v5", tmp_path, stress_bar=list(FORTRAN), **options)
    assert result.optimum["stress_bar"] == 300
    ln_bias = np.log(10) * result.grid["plain_bias"]
    np.testing.assert_allclose(ln_bias, list(FORTRAN.values()), atol=0.06)


@pytest.mark.parametrize("side", ["footwall", "hanging-wall"])
def test_scenarios_on_the_studys_faults_give_the_reference_medians(shared, side):
    variants = {"CY14": "california", "CB14": "california", "YA15": "cena_d10"}
    variants |= {"BSSA14": "global", "Bindi14-rhypo": "rhypo_vs30"}
    reference = pd.read_csv(shared / "reference/gmpe/reference.csv")
    reference = reference[reference["side"] == side.replace("-", "")]
    for name, variant in variants.items():
        rows = reference[
            (reference["model"] == name.split("-")[0]) & (reference["variant"] == variant)
        ]
        expected = rows.pivot_table("median_g", ["mag", "rjb_km"], "period_s")
        # Below M 5.25 the study's faults are narrower than the reference's.
        targets = gmpe_targets(BRANCH, GmpeTable(models=[name], side=side, magnitudes=[6, 7]))
        # CB14's rounded coefficients leave a step of 2e-4 above the fault's lower edge.
        np.testing.assert_allclose(np.exp(targets.ln_psa) / 980.665, expected[5:], rtol=3e-4)


def test_periods_past_a_models_last_count_for_the_others_only():
    with pytest.warns(ShakefitWarning, match="beyond Bindi14"):
        targets = gmpe_targets(BRANCH, GmpeTable(models=["Bindi14", "CY14"], periods_s=[1, 5]))
    assert set(targets.rows["gmpe"][np.isfinite(targets.ln_psa[:, 1])]) == {"CY14"}
    with pytest.raises(InputError, match="none of Bindi14 reaches 5 s"):
        gmpe_targets(BRANCH, GmpeTable(models=["Bindi14"], periods_s=[1, 5]))


def test_gmpes_can_be_chosen(cli, tmp_path):
    command = ["calibrate", "gmpe", "groningen-v5", "--kappa0-s", "0.01", "--no-figures"]
    assert cli(*command, "--gmpes", "ya15", "--out", tmp_path).code == 0
    assert set(pd.read_csv(tmp_path / "residuals.csv")["gmpe"]) == {"YA15"}
    assert load_study(tmp_path / "study.toml").branch().source.stress_bar > 400
    refused = cli(*command, "--gmpes", "YA16", "--out", tmp_path / "other")
    assert refused.code == 2 and "no GMPE 'YA16'" in refused.err


def test_the_engines_verdict_on_a_random_vibration_search(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.warns(ShakefitWarning, match="stated range"):
        result = calibrate_gmpe("groningen-v5", stress_bar=[200, 250, 310, 400], kappa0_s=[0.01])
    check = result.finite_fault
    # EXSIM_dmb's least bias is near 300 bar too.
    assert (result.optimum["stress_bar"], check.optimum["stress_bar"]) == (250, 310)
    assert 1.05 < check.ratio < 1.16
    own = result.by_period.query("stress_bar == 250")["bias"].to_numpy()
    assert (check.by_period["bias"] > own).all()
    assert len(result.plot().axes) == 2 and len(result.plot_gmpes().axes) == 3
    assert len(repr(result)) < 330 and not list(tmp_path.iterdir())
