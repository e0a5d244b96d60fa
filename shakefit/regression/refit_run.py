"""Refit every branch of a simulation run, one in memory at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shakefit.arrays import Floats
from shakefit.errors import InputError, warn
from shakefit.gmm.coefficients import Durations, Medians
from shakefit.gmm.description import Description, Scope, number_branches
from shakefit.gmm.forms.base import RRUP, Coverage, Form
from shakefit.gmm.forms.groningen import DURATION_COEFFICIENTS, DurationHinges
from shakefit.measures.names import D5_75, PGA, PGV, sa_column
from shakefit.progress import Progress
from shakefit.regression.refit import Design, EquationFit, fit_amplitudes, fit_duration
from shakefit.regression.refit_residuals import mean_residuals, warn_if_systematic
from shakefit.simulate.run_folder import Run

# The published models are used this far beyond their largest simulated magnitude.
_MAGNITUDE_MARGIN = 0.25
# A fit may be used, with a warning, from this near even if the simulated ruptures lay deeper.
_NEAREST_RRUP_KM = 3.0
# A coefficient of a linear equation is of order 1, so this error leaves it all but unknown.
_LARGE_STANDARD_ERROR = 1.0
_VALUES_AT_A_TIME = 3_000_000


@dataclass(frozen=True)
class DurationSetup:
    """The duration's hinges, and the published equations that lend their standard deviations."""

    hinges: DurationHinges
    published: Durations
    central_branch: str


@dataclass(frozen=True)
class RunFit:
    """The fitted coefficients; `durations` is None if they were not or could not be fitted.

    `simulated` has the motions' geometric means in narrow bins of distance, for figures.
    `duration_residuals` is the mean ln(simulated / published median) of the published branches.
    """

    description: Description
    medians: Medians
    durations: Durations | None
    standard_errors: pd.DataFrame
    misfit: pd.DataFrame
    mean_residuals: pd.DataFrame
    simulated: pd.DataFrame
    duration_residuals: dict[str, float]

    def branch_name(self, name: str | None) -> str:
        """The name, checked; by default that of the fitted branch of most weight."""
        fitted = self.medians.coefficients
        if name is None:
            weights = {branch.name: branch.weight for branch in self.description.branches}
            return max(fitted, key=weights.__getitem__)
        if name not in fitted:
            raise InputError(f"`branch`: got {name!r}. Choose from {', '.join(fitted)}.")
        return name


def refit_run(run: Run, form: Form, duration: DurationSetup, progress: Progress) -> RunFit:
    """Fit PGV and every spectral acceleration, and PGA or D5-75, for each branch that was run."""
    peaks = [PGV] if form.official_layout else [PGV, PGA]
    measures = (*peaks, *map(sa_column, sorted(run.study.output.periods_s)))
    coverage = _coverage(run, form.distance)
    if not run.study.sites.is_uniform:
        warn(
            f"{run.label}: the stations stand on different ground, and a refit has no site term, "
            "so it mixes their amplification into the medians. For rock medians, simulate the "
            "stations with their positions alone."
        )
    try:
        form = form.adapted(coverage)
    except InputError as error:
        raise InputError(f"{run.label}: {error}") from None
    fits: dict[str, _BranchFit] = {}
    for branch in run.branches:
        progress("Refitting", len(fits), len(run.branches))
        fits[branch] = _BranchFit(run, branch, form, measures, duration)
    progress("Refitting", len(fits), len(run.branches))

    def joined(name: str) -> pd.DataFrame:
        tables = {branch: pd.concat(getattr(fit, name)) for branch, fit in fits.items()}
        return pd.concat(tables, names=["branch"]).reset_index(level=0).reset_index(drop=True)

    coefficients = {branch: fit.coefficients for branch, fit in fits.items()}
    result = RunFit(
        description=_describe(run, coverage, form, list(duration.published.coefficients)),
        medians=Medians(measures, coefficients, form),
        durations=_durations(fits, duration),
        standard_errors=joined("standard_errors"),
        misfit=joined("misfit"),
        mean_residuals=joined("mean_residuals"),
        simulated=joined("simulated"),
        duration_residuals={
            branch: fit.duration_residual
            for branch, fit in fits.items()
            if fit.duration_residual is not None
        },
    )
    if not form.nonlinear and form.roughness() is None:
        _warn_if_loose(result.standard_errors, run.label)
    amplitudes = result.mean_residuals[result.mean_residuals["measure"] != D5_75]
    warn_if_systematic(amplitudes, form, run.label)
    return result


class _BranchFit:
    """One branch's coefficients, and its parts of each table. The motions are not kept."""

    def __init__(
        self, run: Run, branch: str, form: Form, measures: Sequence[str], duration: DurationSetup
    ) -> None:
        self.run, self.branch, self.form = run, branch, form
        self.place = f"{run.label}, branch {branch}"
        self.standard_errors: list[pd.DataFrame] = []
        self.misfit: list[pd.DataFrame] = []
        self.mean_residuals: list[pd.DataFrame] = []
        self.simulated: list[pd.DataFrame] = []
        self.duration: Floats | None = None
        self.duration_residual: float | None = None

        rows = run.motions(branch, ["event", "magnitude", form.distance])
        event = rows.groupby(["magnitude", "event"]).ngroup().to_numpy()
        design = Design(
            rows["magnitude"].to_numpy(float), rows[form.distance].to_numpy(float), event
        )
        del rows
        if form.official_layout:
            self._logarithms([RRUP], "Use `form='regional'` or `form='table'`, which allow it.")
        step = max(1, _VALUES_AT_A_TIME // len(event))
        batches = [measures[start : start + step] for start in range(0, len(measures), step)]
        self.coefficients = np.vstack([self._fit_amplitudes(design, names) for names in batches])
        if form.official_layout:
            self._fit_duration(design, duration)

    def _logarithms(
        self,
        names: Sequence[str],
        advice: str = "Change the study's sites or measures, and simulate again.",
    ) -> Floats:
        values = self.run.motions(self.branch, names).to_numpy(float)
        for name, bad in zip(names, np.sum(~((values > 0) & (values < np.inf)), 0), strict=True):
            if bad:
                raise InputError(
                    f"{self.place}: {name} is zero or not finite in {bad:,} motions, and the "
                    f"equations take its logarithm. {advice}"
                )
        return np.log(values)

    def _fit_amplitudes(self, design: Design, measures: Sequence[str]) -> Floats:
        ln_motions = self._logarithms(measures)
        try:
            fit = fit_amplitudes(design, ln_motions, self.form, measures)
        except InputError as error:
            raise InputError(f"{self.place}: {error}") from error.__cause__
        self._tabulate(design, fit, measures, self.form.coefficients)
        self.simulated.append(_binned_means(design, ln_motions, measures))
        return fit.coefficients

    def _fit_duration(self, design: Design, setup: DurationSetup) -> None:
        ln_duration = self._logarithms([D5_75])[:, 0]
        if self.branch in setup.published.coefficients:
            expected = setup.published.ln_median(self.branch, *design.scenarios)
            self.duration_residual = float(np.mean(ln_duration - expected[design.scenario]))
        try:
            fit = fit_duration(design, ln_duration, setup.hinges)
        except InputError as error:
            warn(f"{self.place}: {error} No duration coefficients are written.")
            return
        self.duration = fit.coefficients[0]
        self._tabulate(design, fit, [D5_75], DURATION_COEFFICIENTS)

    def _tabulate(
        self, design: Design, fit: EquationFit, measures: Sequence[str], names: Sequence[str]
    ) -> None:
        by_coefficient = {
            "measure": np.repeat(measures, len(names)),
            "coefficient": np.tile(names, len(measures)),
            "estimate": fit.coefficients.ravel(),
            "standard_error": fit.standard_errors.ravel(),
        }
        residuals = fit.residuals
        by_measure = {
            "measure": measures,
            "motions": len(residuals),
            "rms_ln_residual": np.sqrt(
                np.einsum("ij,ij->j", residuals, residuals) / len(residuals)
            ),
            "largest_ln_residual": np.maximum(residuals.max(axis=0), -residuals.min(axis=0)),
        }
        self.standard_errors.append(pd.DataFrame(by_coefficient).dropna(subset="estimate"))
        self.misfit.append(pd.DataFrame(by_measure))
        self.mean_residuals.append(mean_residuals(design, residuals, measures, self.form.distance))


def _binned_means(design: Design, ln_motions: Floats, measures: Sequence[str]) -> pd.DataFrame:
    bins = replace(design, ln_width=0.1)
    table = pd.DataFrame(np.exp(bins.means(ln_motions)), columns=list(measures))
    table["magnitude"], table["distance_km"] = bins.scenarios
    return table.melt(["magnitude", "distance_km"], var_name="measure")


def _coverage(run: Run, distance: str) -> Coverage:
    seen = [
        [column.unique() for _, column in run.motions(branch, ["magnitude", distance]).items()]
        for branch in run.branches
    ]
    magnitudes, distances_km = (np.unique(np.concatenate(part)) for part in zip(*seen, strict=True))
    spreadings = (run.study.branches[branch].path.spreading for branch in run.branches)
    hinges_km = {start_km for spreading in spreadings for start_km in spreading.starts_km[1:]}
    return Coverage(magnitudes.astype(float), distances_km.astype(float), tuple(sorted(hinges_km)))


def _durations(fits: dict[str, _BranchFit], setup: DurationSetup) -> Durations | None:
    """Simulations say nothing of real scatter, so tau and phi are the published ones."""
    fitted = {name: fit.duration for name, fit in fits.items() if fit.duration is not None}
    if len(fitted) < len(fits):
        return None
    tau, phi = (
        {name: printed.get(name, printed[setup.central_branch]) for name in fits}
        for printed in (setup.published.tau, setup.published.phi)
    )
    return Durations(fitted, tau, phi, setup.hinges)


def _describe(run: Run, coverage: Coverage, form: Form, reserved: Sequence[str]) -> Description:
    smallest, largest = coverage.magnitudes[[0, -1]].round(4)
    nearest_km = np.floor(10 * coverage.distances_km[0] + 1e-4) / 10
    farthest_km = np.ceil(coverage.distances_km[-1])
    usable_from_km = min(nearest_km, _NEAREST_RRUP_KM) if form.distance == RRUP else 0.0
    branches = run.study.branches
    return Description(
        origin=f"refit of {run.study.name}",
        branches=number_branches(
            list(branches), [branch.weight for branch in branches.values()], reserved
        ),
        valid=Scope(magnitude=(smallest, largest), distance_km=(nearest_km, farthest_km)),
        usable=Scope(
            magnitude=(smallest, largest + _MAGNITUDE_MARGIN),
            distance_km=(usable_from_km, farthest_km),
        ),
    )


def _warn_if_loose(standard_errors: pd.DataFrame, label: str) -> None:
    worst = standard_errors.loc[standard_errors["standard_error"].idxmax()]
    if worst["standard_error"] > _LARGE_STANDARD_ERROR:
        warn(
            "{}: {coefficient} of {measure}, branch {branch}, is barely constrained: "
            "{estimate:.2g} +- {standard_error:.2g}. Simulate more events, or move the hinges "
            "apart and towards the middle of the data.".format(label, **worst)
        )
