"""Site response against closed forms and other programs, and its speed beside pystrata."""

import tempfile
from dataclasses import replace
from pathlib import Path

import _site_oracles as oracles
import numpy as np
import pandas as pd
from _measure import report, run_command, timed
from _outside import outside

from shakefit.measures.names import PGV
from shakefit.simulate.engine import simulate_motions
from shakefit.simulate.events import study_event
from shakefit.site.column import build_column
from shakefit.site.linear import transfer_function
from shakefit.site.motion_set import MotionSet
from shakefit.site.profile_files import profile_table, read_profile
from shakefit.site.random_vibration import respond_to_spectrum
from shakefit.site.settings import DEFAULT_SETTINGS
from shakefit.site.simulated_motions import simulate_rock_motions
from shakefit.study.loading import load_study
from shakefit.study.processing import V5_PERIODS_S

DATA = outside("data/site-response")
INPUTS = {"weak": oracles.brune_motion(0.5), "strong": oracles.brune_motion(40)}


def agreement(case, ratios, limit):
    for name, ratio in ratios.items():
        error = np.abs(ratio - 1).max()
        if name == "own PSA":
            print(f"{case}, {name} (another definition): {error:.3%}")
        else:
            report(f"{case}, {name}", f"{error:.3%}", f"{limit:.0%}", error <= limit)


def accuracy():
    agreement("One layer", oracles.one_layer(), 0.01)
    agreement("NRATTLE", oracles.nrattle(DATA), 0.01)
    for case in ("2a-le", "4-eql"):
        agreement(f"DEEPSOIL {case}", oracles.deepsoil(DATA, case), 0.01)
    agreement("SHAKE2000", oracles.shake2000(DATA), 0.05)
    agreement("STRATA", oracles.strata(DATA), 0.05)
    profile = oracles.deep_column()
    column = build_column(profile, oracles.AS_PYSTRATA)
    for name, motion in INPUTS.items():
        response = respond_to_spectrum(column, motion, V5_PERIODS_S)
        psa, _ = oracles.run_pystrata(
            oracles.pystrata_profile(profile),
            motion,
            V5_PERIODS_S,
            tolerance_percent=0.1,
            max_iterations=60,
        )
        agreement(f"pystrata, {name}", {"PSA": response.surface[2:] / psa}, 0.02)


def decay():
    profile = read_profile("groningen-illustrative")
    column = build_column(profile, DEFAULT_SETTINGS)
    quality = 1 / (2 * column.dampings[:, 0])
    kappa_s = np.sum(column.layers["thickness_m"] / (quality * column.layers["vs_m_s"]))
    frequencies_hz = np.linspace(10, 100, 2000)
    slope = np.polyfit(frequencies_hz, np.log(abs(transfer_function(profile, frequencies_hz))), 1)
    figure = f"{-slope[0] / np.pi:.5f} s against {kappa_s:.5f} s"
    report("Decay, 10-100 Hz", figure, "2%", abs(-slope[0] / np.pi / kappa_s - 1) <= 0.02)


def duration_correction():
    """The report chose D5-75 / 0.64 to give the simulations' PGV, with a median error of -0.5 %."""
    events = {"magnitudes": [2, 3, 4, 5, 6, 7], "per_magnitude": 20}
    study, distances_km = load_study("groningen-v5", {"events": events}), np.array([3.0, 12, 60])
    simulated = np.zeros((len(events["magnitudes"]), distances_km.size))
    for row, magnitude in enumerate(events["magnitudes"]):
        for index in range(20):
            event = study_event(study, "Ca", magnitude, index)
            sites = event.rupture.fault.sites_at(distances_km, 360 * (index + 0.5) / 20)
            motions = simulate_motions(
                event.rupture, study.synthesis.settings(), *sites, seed=event.noise_seed
            )
            simulated[row] += motions.columns[PGV] / 20
    random = [motion.peaks()[1] for motion in simulate_rock_motions(study, ["Ca"], distances_km)]
    low, median, high = np.quantile(random / simulated.ravel() - 1, [0, 0.5, 1])
    print(f"Random-vibration over simulated PGV: median {median:+.1%}, {low:+.1%} to {high:+.1%}")


def least_cpu_s(work, repeats):
    times_s = []
    for _ in range(repeats):
        with timed() as timing:
            work()
        times_s.append(timing.cpu_s)
    return min(times_s)


def speed(name, motion):
    """The same sublayers, frequencies, periods and number of iterations; curves made beforehand."""
    profile = oracles.deep_column()
    column, theirs = build_column(profile, oracles.AS_PYSTRATA), oracles.pystrata_profile(profile)
    count = respond_to_spectrum(column, motion, V5_PERIODS_S).state.iterations
    own_s = least_cpu_s(lambda: respond_to_spectrum(column, motion, V5_PERIODS_S), 20)
    pystrata_s = least_cpu_s(
        lambda: oracles.run_pystrata(
            theirs, motion, V5_PERIODS_S, tolerance_percent=-1, max_iterations=count
        ),
        3,
    )
    ratio = pystrata_s / own_s
    figure = f"{1000 * own_s:.1f} ms against {1000 * pystrata_s:.0f} ms, {ratio:.0f} times faster"
    label = f"{column.layers.size - 1} sublayers, {name} input, {count} iterations"
    report(label, figure, "30 times", ratio >= 30)


def batch(count=1000, turns=3):
    """`site batch` as a whole process, on one thread and on two in turn. The gain is of medians."""
    layers = pd.read_csv(profile_table("groningen-illustrative"), comment="#")
    motions = MotionSet.ranked(list(map(oracles.brune_motion, np.geomspace(0.001, 30, 10))))
    names = [f"m{number}" for number in range(10)]
    motions = MotionSet(
        tuple(replace(m, name=n) for m, n in zip(motions.motions, names, strict=True))
    )
    wall_s = {1: [], 2: []}
    with tempfile.TemporaryDirectory() as scratch:
        profiles, spectra = Path(scratch, "profiles.csv"), Path(scratch, "spectra.csv")
        pd.concat(layers.assign(profile=n) for n in range(count)).to_csv(profiles, index=False)
        motions.spectra().to_csv(spectra, index=False)
        for turn, workers in enumerate((1, 2) * turns):
            options = ["--motions", spectra, "--workers", workers, "--out", f"{scratch}/{turn}"]
            timing, memory = run_command("site", "batch", profiles, *options)
            wall_s[workers].append(timing.wall_s)
            print(
                f"{10 * count:,} runs, --workers {workers}: {timing.wall_s:.1f} s, {memory:.0f} MiB"
            )
    gain = np.median(wall_s[1]) / np.median(wall_s[2])
    report("Two threads against one", f"{gain:.2f} times", "1.7", gain >= 1.7)


if __name__ == "__main__":
    accuracy()
    decay()
    duration_correction()
    for name, motion in INPUTS.items():
        speed(name, motion)
    batch()
