"""The layout of an export, read back by the rules that OpenQuake documents."""

import tomllib
from xml.etree import ElementTree

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import shakefit as sf
from shakefit.gmm.openquake.tables import model_tables
from shakefit.gmm.openquake.zone_check import hazard_errors
from shakefit.groningen.loading import load_model

G = 980.665
NRML = "{http://openquake.org/xmlns/nrml/0.5}"


def read_tree(folder):
    root = ElementTree.parse(folder / "gmpe_logic_tree.xml").getroot()
    (branches,) = root.iter(f"{NRML}logicTreeBranchSet")
    assert branches.get("uncertaintyType") == "gmpeModel"
    return {
        tomllib.loads(model.text)["GMPETable"]["gmpe_table"]: float(weight.text)
        for model, weight in branches
    }


def look_up(path, name, column, magnitude, distance_km):
    """Logarithmic in magnitude, and linear in distance."""
    with h5py.File(path) as file:
        at_magnitude = [
            np.interp(magnitude, file["Mw"], np.log(row)) for row in file[name][:, column]
        ]
        return np.interp(distance_km, file["Distances"][:, 0, 0], np.exp(at_magnitude))


def test_the_tables_and_the_tree_hold_the_model(cli, made_up, truth, tmp_path):
    outcome = cli("export", "openquake", made_up, "--out", tmp_path)
    assert (outcome.code, "warning" in outcome.err) == (0, False)
    tree = read_tree(tmp_path)
    assert set(tree) == {path.name for path in tmp_path.glob("*.hdf5")}
    assert list(tree.values()) == [0.05, 0.05, *[0.15] * 6]
    path = tmp_path / "Cb_phi-high.hdf5"
    with h5py.File(path) as file:
        d, m = len(file["Distances"]), len(file["Mw"])
        assert (file["Distances"].shape, file["Distances"].attrs["metric"]) == ((d, 1, m), "rrup")
        assert np.all(np.diff(file["Mw"]) > 0) and np.all(np.diff(file["Distances"], axis=0) > 0)
        for group in (file["IMLs"], file["Total"]):
            shapes = {name: data.shape for name, data in group.items()}
            assert shapes == {"T": (3,), "SA": (d, 3, m), "PGA": (d, 1, m), "PGV": (d, 1, m)}
            assert list(group["T"]) == [0.01, 0.3, 1]
        np.testing.assert_allclose(file["Total/SA"][5, :, 7], np.hypot([0.25, 0.3, 0.35], 0.5))
        np.testing.assert_allclose(file["Total/PGV"], np.hypot(0.2, 0.5))
        assert "gmpe_sigmas_x.csv" in file.attrs["sigma"]
        assert "Beyond 80 km it silently gives no motion" in file.attrs["edges"]
    for m, r in np.random.default_rng(0).uniform((2, 3), (7.25, 15), (8, 2)):
        expected = np.exp(truth.ln_amplitude(m, r) + 0.2)
        assert G * look_up(path, "IMLs/SA", 1, m, r) == pytest.approx(expected, rel=0.003)
        assert look_up(path, "IMLs/PGV", 0, m, r) == pytest.approx(expected, rel=0.003)
    assert "--overwrite" in cli("export", "openquake", made_up, "--out", tmp_path).err


def test_a_zone_has_its_median_and_the_scatter_that_it_passes_on(made_up, truth, tmp_path, recwarn):
    ln = truth.ln_amplitude(6, 3) + np.array([0, 1.5]) * np.hypot(0.3, 0.4)
    nonlinear = ln + np.log(2 / np.sqrt(1 + np.exp(ln) / 98.1))
    expected = {
        1: (2 * np.exp(ln[0]), np.hypot(0.5, 0.3)),
        2: (np.exp(nonlinear[0]), np.hypot(np.ptp(nonlinear) / 1.5, 0.1)),
    }
    for zone, (median, sigma) in expected.items():
        sf.export_openquake(made_up, tmp_path, zone=zone, overwrite=True)
        assert any("is approximate" in str(caught.message) for caught in recwarn) == (zone == 2)
        notes = " ".join((tmp_path / "README.txt").read_text().split())
        assert ("are within 2% of the model's" in notes) == (zone == 1)
        path = tmp_path / "L_phi-low.hdf5"
        assert G * look_up(path, "IMLs/SA", 1, 6, 3) == pytest.approx(median)
        assert look_up(path, "Total/SA", 1, 6, 3) == pytest.approx(sigma)


def test_the_stated_error_of_a_zones_hazard_is_that_of_a_direct_sum(made_up):
    tables = model_tables(load_model(coefficients=made_up), 2, False)
    found = hazard_errors(tables)
    scope = tables.model.description.valid
    magnitudes = np.linspace(3.5, scope.magnitude[1], 16)[:, None, None]
    rates = 0.02 * 10**-magnitudes / np.sum(10**-magnitudes)
    levels, epsilon = np.log(np.geomspace(0.1, 3000, 28)), np.linspace(-6, 7, 1301)[:, None]
    column, errors = tables.measures.index("sa_0.01_cm_s2"), []

    def surface(ln):
        return ln + np.log(np.maximum(2 / np.sqrt(1 + np.exp(ln) / 98.1), 0.25))

    def own(ln):
        return np.interp(ln, np.log([9.81, 98.1]), [0.3, 0.1])

    for km in (3.5, 10):
        exact, table = np.zeros((2, levels.size))
        for leaf in tables.leaves():
            rock = tables.model.ln_rock_median(leaf.branch, magnitudes, km, tables.measures)
            rock = rock[..., column]
            sigma = tables.model.rock_sigma(leaf, tables.measures, surface=True)[column]
            chances = stats.norm.sf(
                levels, surface(rock + sigma * epsilon), own(rock + sigma * epsilon)
            )
            exact += leaf.weight * np.sum(rates * chances * stats.norm.pdf(epsilon) / 100, (0, 1))
            raised = rock + 1.5 * sigma
            spread = np.hypot((surface(raised) - surface(rock)) / 1.5, own(raised))
            table += leaf.weight * np.sum(
                rates * stats.norm.sf(levels, surface(rock), spread), (0, 1)
            )
        errors += list((table / exact - 1)[exact > 1e-5])
    assert max(errors) > 0.02
    expected = pytest.approx((min(errors), max(errors)), abs=1e-3)
    assert (found.lowest[column], found.highest[column]) == expected


def test_a_refit_exports_its_own_pga_distance_and_variants(exact_run, tmp_path):
    run = exact_run(["Ca", "mine"], study='[branches.mine]\nlike = "Ca"', in_memory=True)
    fit, out = sf.refit(run, form="table", distance="rjb"), tmp_path / "out"
    with pytest.warns(sf.ShakefitWarning) as caught:
        sf.export_openquake(fit, out)
    assert any("borrows Groningen's" in str(warning.message) for warning in caught)
    assert "borrows Groningen's" in " ".join((out / "gmpe_logic_tree.xml").read_text().split())
    with pytest.warns(sf.ShakefitWarning, match="no coefficients for L"):
        leaves = sf.export_openquake([fit, pd.DataFrame({"sigma": [0.6]})], out, overwrite=True)
    assert read_tree(out) == {"Ca_phi-central.hdf5": 1}
    assert set(leaves["file"]) == {path.name for path in out.glob("*.hdf5")}
    with h5py.File(out / "mine_phi-central.hdf5") as file:
        assert (file["Distances"].attrs["metric"], file["Distances"][0, 0, 0]) == ("rjb", 0)
        np.testing.assert_allclose(file["IMLs/PGA"], 0.9 * file["IMLs/SA"][:, :1])


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["--zone", 9], "--zone: 9 is not among"), (["--dwelling-mound"], "needs a --zone")],
)
def test_a_site_that_the_model_lacks_is_refused(cli, made_up, tmp_path, flags, words):
    outcome = cli("export", "openquake", made_up, "--out", tmp_path / "out", *flags)
    assert (outcome.code, words in outcome.err) == (2, True)
    assert not (tmp_path / "out").exists()
