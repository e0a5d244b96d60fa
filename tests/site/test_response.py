import numpy as np
import pandas as pd
import pytest

from shakefit.api.site_response import site_response
from shakefit.errors import InputError, ShakefitWarning
from shakefit.measures.time_series import Accelerogram
from shakefit.site import time_series
from shakefit.site.column import build_column
from shakefit.site.equivalent_linear import iterate
from shakefit.site.motion_set import read_motions
from shakefit.site.random_vibration import RandomMotion, respond_to_spectra, respond_to_spectrum
from shakefit.site.settings import SiteSettings
from shakefit.site.time_series import respond_to_accelerogram
from shakefit.site.waves import strain_spectra

TIMES_S = 0.005 * np.arange(400)
CLAY = ["12,140,1600,,darendeli,20", "0,800,2200,0.01,,"], ",soil,plasticity_index"


def ricker(times_s):
    squared = (np.pi * 8 * (times_s - 0.5)) ** 2
    return 100 * (1 - 2 * squared) * np.exp(-squared)


def test_a_pulse_echoes_in_an_undamped_layer_and_does_not_wrap(profile):
    site = profile([(100, 200, 2000, 0), (0, 9800, 2000, 0)])
    record = Accelerogram(ricker(TIMES_S), 0.005)
    _, surface = respond_to_accelerogram(build_column(site, SiteSettings()), record, [])
    # With an impedance ratio of 1 / 49, the wave enters at 1.96 and each echo is -0.96 of the last.
    echoes = sum(1.96 * (-0.96) ** n * ricker(surface.times_s - 0.5 - n) for n in range(400))
    assert surface.acceleration_cm_s2 == pytest.approx(echoes, abs=0.1)


def test_strain_is_particle_velocity_over_vs_in_a_passing_wave(profile):
    site = profile([(1000, 500, 2000, 0), (0, 500, 2000, 0)])
    record = Accelerogram(ricker(TIMES_S), 0.005)
    response, _ = respond_to_accelerogram(build_column(site, SiteSettings()), record, [])
    pgv_m_s = np.exp(-0.5) / (np.sqrt(2) * np.pi * 8)
    assert response.state.peak_strain == pytest.approx([pgv_m_s / 2 / 500], rel=0.01)


def test_endless_ringing_is_reported(profile):
    column = build_column(
        profile([(23, 200, 2000, 1e-6), (0, 800, 2000, 0)]), SiteSettings(input_field="within")
    )
    with pytest.warns(ShakefitWarning, match="still rings"):
        respond_to_accelerogram(column, Accelerogram(ricker(TIMES_S[::4]), 0.02), [])


def test_an_oversized_run_is_refused(profile, monkeypatch):
    monkeypatch.setattr(time_series, "MAX_SUBLAYER_SAMPLES", 1000)
    with pytest.raises(InputError, match="limit of 1,000"):
        respond_to_accelerogram(
            build_column(profile(*CLAY), SiteSettings()), Accelerogram(ricker(TIMES_S), 0.005), []
        )


@pytest.mark.slow
def test_random_vibration_agrees_with_noise_of_the_same_spectrum(profile):
    frequencies_hz = np.fft.rfftfreq(4000, 0.01)[1:]
    fas = 40 * np.exp(-0.1 * frequencies_hz) / (1 + frequencies_hz**-2)
    column, periods_s = build_column(profile(*CLAY), SiteSettings()), [0.1, 0.3, 1]
    random = respond_to_spectrum(
        column, RandomMotion("", frequencies_hz, fas, 0.64 * 20), periods_s
    )
    rng, peaks = np.random.default_rng(1), []
    for _ in range(20):
        noise = np.fft.rfft(rng.standard_normal(2000), 4000) / np.sqrt(2000)
        series = np.fft.irfft(noise * np.append(0, fas)) / 0.01
        response, _ = respond_to_accelerogram(column, Accelerogram(series, 0.01), periods_s)
        peaks.append([*response.surface, response.state.peak_strain.max()])
    assert random.state.modulus_ratio.min() < 0.5
    expected = [*random.surface, random.state.peak_strain.max()]
    assert np.mean(peaks, axis=0) == pytest.approx(expected, rel=0.12)


@pytest.mark.parametrize("field", ["outcrop", "within"])
@pytest.mark.parametrize("modulus", ["kramer", "dormieux"])
def test_the_compiled_run_gives_the_spectrum_under_the_transfer_function(profile, field, modulus):
    column = build_column(profile(*CLAY), SiteSettings(input_field=field, complex_modulus=modulus))
    rock = RandomMotion("", np.array([0.1, 2, 30]), np.array([1, 20, 2.0]), 5)
    response = respond_to_spectrum(column, rock, [0.3])
    frequencies_hz, fas = rock.resampled()
    gain = np.abs(response.state.surface_transfer(frequencies_hz))
    surface = RandomMotion("", frequencies_hz, fas * gain, 5)
    assert response.surface == pytest.approx(surface.peaks([0.3]), rel=1e-6)


@pytest.mark.parametrize("field", ["outcrop", "within"])
def test_the_compiled_run_is_the_iteration_that_records_take(profile, field):
    column = build_column(profile(*CLAY), SiteSettings(input_field=field))
    rock = RandomMotion("", np.array([0.1, 2, 30]), np.array([2, 40, 4.0]), 5)
    frequencies_hz, fas = rock.resampled()
    omega = 2 * np.pi * frequencies_hz

    def peak_strains(stack):
        spectra = np.abs(strain_spectra(stack, omega, fas / omega / 100 + 0j, field))
        return np.array([RandomMotion("", frequencies_hz, row, 5).peaks()[0] for row in spectra])

    expected = iterate(column, peak_strains, rock.peaks()[1])
    found = respond_to_spectrum(column, rock, []).state
    assert (found.converged, found.iterations) == (True, expected.iterations) != (True, 1)
    assert found.peak_strain == pytest.approx(expected.peak_strain, rel=1e-6)


def test_motions_of_different_bands_run_together_as_they_do_alone(profile):
    column = build_column(profile(*CLAY), SiteSettings(max_iterations=3))
    motions = [
        RandomMotion("", np.array([0.1, 2, top_hz]), level * np.array([1, 20, 2.0]), duration_s)
        for top_hz, level, duration_s in [(30, 0.001, 5), (30, 5, 2), (20, 1, 5), (30, 1, 9)]
    ]
    together = respond_to_spectra(column, motions, [0.3])
    assert {response.state.converged for response in together} == {True, False}
    for motion, response in zip(motions, together, strict=True):
        alone = respond_to_spectrum(column, motion, [0.3])
        assert response.surface.tolist() == alone.surface.tolist()
        assert response.state.status() == alone.state.status()


def test_converged_properties_suit_the_effective_strain(profile, motions_file):
    column = build_column(profile(*CLAY), SiteSettings(tolerance=1e-5, max_iterations=200))
    state = respond_to_spectrum(column, read_motions(motions_file, [1])[-4], []).state
    modulus_ratio, damping = column.properties(0.65 * state.peak_strain)
    assert state.converged and modulus_ratio.min() < 0.7
    assert state.modulus_ratio == pytest.approx(modulus_ratio, rel=1e-5)
    assert state.damping == pytest.approx(damping, rel=1e-5)


def test_command_runs_a_record_and_keeps_earlier_results(cli, tmp_path, profile_file):
    record, out = tmp_path / "pulse.txt", tmp_path / "out"
    np.savetxt(record, np.column_stack([TIMES_S, ricker(TIMES_S) / 100]))
    site = profile_file([(50, 500, 2000, 0), (0, 500, 2000, 0)])
    command = ("site", "response", site, "--record", record, "--units", "m/s2", "--scale", 2)
    assert cli(*command, "--out", out).code == 0
    surface, spectra = (pd.read_csv(out / name) for name in ("surface.csv", "spectra.csv"))
    delayed = 2 * ricker(surface["time_s"].to_numpy() - 0.1)
    assert surface["acceleration_cm_s2"].to_numpy() == pytest.approx(delayed, abs=1e-3)
    assert spectra["amplification"].to_numpy() == pytest.approx(np.ones(23), rel=1e-3)
    assert spectra["converged"].all() and (out / "response.png").stat().st_size > 10_000
    again = cli(*command, "--out", out)
    assert again.code == 2 and "--overwrite" in again.err


def test_a_run_that_fails_to_converge_says_so(tmp_path, profile_file, motions_file):
    with pytest.warns(ShakefitWarning) as caught:
        result = site_response(
            profile_file(*CLAY),
            tmp_path,
            motions=motions_file,
            motion="M6.5-R3",
            scale=30,
            settings=SiteSettings(max_iterations=2),
        )
    messages = " ".join(str(warning.message) for warning in caught)
    assert "did not converge" in messages and "more than 1 %" in messages
    summary = result.summary.iloc[0]
    assert (summary["converged"], summary["iterations"]) == (False, 2)
    worst = result.layers.loc[result.layers["peak_strain_percent"].idxmax()]
    assert summary["peak_strain_percent"] == worst["peak_strain_percent"]
    assert summary["peak_strain_depth_m"] == worst["depth_m"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "holds 40 motions"),
        (("--motion", "M9"), "no motion 'M9'"),
        (("--record", "x.at2"), "give one input"),
        (("--scale", "0"), "positive factor"),
        (("--strain-ratio", "65"), "--strain-ratio"),
        (("--periods", "0"), "periods"),
    ],
)
def test_bad_options_are_refused(cli, tmp_path, motions_file, options, words):
    out = tmp_path / "out"
    result = cli(
        "site",
        "response",
        "groningen-illustrative",
        "--motions",
        motions_file,
        "--out",
        out,
        *options,
    )
    assert result.code == 2 and words in result.err and not out.exists()
