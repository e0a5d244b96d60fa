import numpy as np
import pandas as pd
import pytest

from shakefit.api.amplification import calibrate_amplification
from shakefit.api.simulate import simulate_study
from shakefit.calibrate.amplification import table_frequencies
from shakefit.calibrate.median_targets import read_medians
from shakefit.errors import InputError, ShakefitWarning
from shakefit.study.loading import load_study

FREQUENCIES, FACTORS = [0.5, 1, 3, 10, 30], [1.0, 1.3, 2.2, 1.4, 0.8]
PERIODS = [0.02, 0.033, 0.05, 0.1, 0.2, 0.33, 0.5, 1, 2]


@pytest.fixture(scope="module")
def medians(tmp_path_factory):
    """Synthetic medians from `simulate`, with a known amplification."""
    overrides = {
        "site": {"crustal_amplification": {"frequencies_hz": FREQUENCIES, "factors": FACTORS}},
        "fault": {"aspect_sigma_log10": 0},
        "events": {"magnitudes": [3, 4], "per_magnitude": 3},
        "sites": {"azimuths_deg": [270] * 60, "distances_km": [4, 15]},
        "output": {"periods_s": PERIODS},
    }
    folder = tmp_path_factory.mktemp("run")
    motions = simulate_study(load_study("groningen-v5", overrides), folder, branches="Ca").motions()
    places = [motions["magnitude"], motions["rrup_km"].round(3)]
    return np.exp(np.log(motions.filter(regex="^(sa|pga)_")).groupby(places).mean()).reset_index()


# Small events say little of the end frequencies, which magnify the error of random vibration.
@pytest.mark.parametrize(
    ("route", "nodes"), [("finite-fault", slice(None)), ("random-vibration", slice(1, -1))]
)
@pytest.mark.slow
def test_a_known_amplification_is_found(cli, medians, tmp_path, route, nodes):
    medians.to_csv(tmp_path / "medians.csv", index=False)
    outcome = cli(
        *("calibrate", "amplification", "groningen-v5", "--out", tmp_path, "--route", route),
        *("--medians", tmp_path / "medians.csv", "--frequencies", "0.5,1,3,10,30"),
        *("--simulations", 40),
    )
    assert outcome.code == 0 and "warning" not in outcome.err
    table = pd.read_csv(tmp_path / "amplification.csv")
    np.testing.assert_allclose(table["amplification"][nodes], FACTORS[nodes], rtol=0.15)
    misfit = pd.read_csv(tmp_path / "misfit_by_period.csv")
    assert misfit["after"].abs().max() < 0.06 < 0.5 < misfit["before"].max()
    study = load_study(tmp_path / "study.toml")
    assert list(study.branches) == ["L", "Ca", "Cb", "U"]
    for branch in study.branches.values():
        assert branch.site.crustal_amplification.factors == tuple(table["amplification"])


@pytest.mark.slow
def test_the_bundled_table_follows_from_the_official_medians(shared, tmp_path):
    supplements = shared / "data/supplements/V5"
    fit = calibrate_amplification("groningen-v5", tmp_path, supplements=supplements, simulations=2)
    bundled = pd.read_csv(shared / "reference/v5/nsb_amplification.csv")
    np.testing.assert_allclose(fit.table["amplification"], bundled["amplification"], rtol=0.1)
    assert fit.rms_ln < 0.02


def test_a_flat_table_gets_frequencies_that_span_the_periods():
    flat = {"site": {"crustal_amplification": {"frequencies_hz": [1], "factors": [1]}}}
    branch = load_study("groningen-v5", flat).branch()
    nodes_hz = table_frequencies(None, branch, np.array([0, 0.1, 2]))
    assert (nodes_hz[0], nodes_hz[-1], len(nodes_hz)) == (0.5, 50, 13)


def test_of_several_branches_the_fitted_one_is_read(medians, tmp_path):
    both = pd.concat([medians.assign(branch="L"), medians.assign(branch="u")[:1]])
    both.to_csv(tmp_path / "medians.csv", index=False)
    with pytest.warns(ShakefitWarning, match="rows of branch U, and not those of L"):
        assert len(read_medians(tmp_path / "medians.csv", "U")) == 1
    with pytest.raises(InputError, match="holds L, u but not Ca"):
        read_medians(tmp_path / "medians.csv", "Ca")


@pytest.mark.parametrize(
    ("scale", "options", "message"),
    [
        (1 / 981, {}, "Check that they are in cm/s2"),
        (np.nan, {}, "has no medians"),
        (1, {"smoothing": 0}, "`smoothing`: must be above 0"),
        (1, {"frequencies_hz": [0, 1]}, "`frequencies_hz`: expected"),
        (1, {"method": "fast"}, "Choose random-vibration or finite-fault"),
    ],
)
def test_bad_input_is_refused(medians, tmp_path, scale, options, message):
    scaled = medians.assign(**(scale * medians.filter(like="cm_s2")))
    scaled.to_csv(tmp_path / "medians.csv", index=False)
    options = {"method": "random-vibration", "medians": tmp_path / "medians.csv"} | options
    with pytest.raises(InputError, match=message):
        calibrate_amplification("groningen-v5", tmp_path / "out", **options)
