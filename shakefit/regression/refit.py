"""Least-squares fits of a functional form, and of the duration equation, to simulated motions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, sparse

from shakefit.arrays import Floats, Ints
from shakefit.errors import InputError, warn
from shakefit.gmm.forms.base import Form, listed
from shakefit.gmm.forms.groningen import (
    DURATION_COEFFICIENTS,
    DURATION_EXPONENT,
    DURATION_MAGNITUDE_LIMITS,
    DurationHinges,
    duration_terms,
)

EXPONENT_LIMITS = (0.05, 5.0)
_EXPONENT_STEP = 1e-6
# An eigenvalue of the terms' correlation matrix below this is rounding error.
_SINGULAR = 1e-11
_MOST_NAMED = 12
# A search has settled if as many steps again move the ln medians by less than this.
_SETTLED_RMS = 0.005
# A search among more scenarios takes them in bins, so narrow that a median moves by under 0.001.
_MOST_SEARCHED_SCENARIOS, _SEARCH_LN_WIDTH = 2000, 0.04


@dataclass(frozen=True)
class Design:
    """Each motion's magnitude, distance and event, numbered from 0.

    Motions that share a scenario are fitted by their mean, which gives the same coefficients.
    With `ln_width`, a scenario is a bin that wide in ln(distance + 1 km).
    """

    magnitude: Floats
    distance_km: Floats
    event: Ints
    ln_width: float = 0.0

    @cached_property
    def scenario(self) -> Ints:
        """Each motion's number among the distinct pairs of magnitude and distance."""
        width = self.ln_width
        distance = np.log1p(self.distance_km) // width if width else self.distance_km
        return pd.factorize(self.magnitude + 1j * distance)[0]

    @cached_property
    def counts(self) -> Ints:
        """The motions of each scenario."""
        return np.bincount(self.scenario)

    @cached_property
    def scenarios(self) -> tuple[Floats, Floats]:
        """The magnitude and the distance of each."""
        pairs = np.empty((2, len(self.counts)))
        pairs[:, self.scenario] = self.magnitude, self.distance_km
        if self.ln_width:
            pairs[1] = np.expm1(self.means(np.log1p(self.distance_km)[:, None])[:, 0])
        return pairs[0], pairs[1]

    def means(self, values: Floats) -> Floats:
        """[scenario, column], from [motion, column]."""
        return group_sums(self.scenario, values) / self.counts[:, None]


@dataclass(frozen=True)
class EquationFit:
    """Estimates and errors [measure, coefficient], and ln residuals [motion, measure]."""

    coefficients: Floats
    standard_errors: Floats
    residuals: Floats


def group_sums(group: Ints, values: Floats) -> Floats:
    """The sums of the rows of `values`, by each row's group."""
    return sparse.csc_array((np.ones(len(group)), group, np.arange(len(group) + 1))) @ values


def fit_amplitudes(
    design: Design, ln_motions: Floats, form: Form, measures: Sequence[str]
) -> EquationFit:
    """Fit the form to each column of `ln_motions`."""
    exact = design
    if form.nonlinear and len(design.counts) > _MOST_SEARCHED_SCENARIOS:
        design = replace(design, ln_width=_SEARCH_LN_WIDTH)
    means, residuals = design.means(ln_motions), np.empty_like(ln_motions)
    coefficients, errors = np.full((2, len(measures), len(form.coefficients)), np.nan)
    by_equation: dict[tuple[str, ...], list[int]] = {}
    for column, measure in enumerate(measures):
        by_equation.setdefault(form.unused(measure), []).append(column)
    for unused, alike in by_equation.items():
        problem = _Regression(design, form, unused)
        problem.require_constrained()
        # Measures share their terms unless these hang on a coefficient.
        for columns in [[column] for column in alike] if problem.searched else [alike]:
            values = problem.solve(means[:, columns], measures[columns[0]])
            coefficients[columns] = values
            fitted = form.ln_median(values, *exact.scenarios)
            residuals[:, columns] = ln_motions[:, columns] - fitted[exact.scenario]
            errors[np.ix_(columns, problem.linear + problem.searched)] = _standard_errors(
                design, problem.jacobian(values[0]), residuals[:, columns], problem.penalty
            )
    return EquationFit(coefficients, errors, residuals)


class _Regression:
    """Variable projection: the linear coefficients are solved for at each step of the search."""

    def __init__(self, design: Design, form: Form, unused: Sequence[str]) -> None:
        self.design, self.form = design, form
        names, nonlinear = form.coefficients, form.nonlinear
        used = [at for at, name in enumerate(names) if name not in unused]
        self.linear = [at for at in used if names[at] not in nonlinear]
        self.searched = [at for at in used if names[at] in nonlinear]
        searches = [nonlinear[names[at]] for at in self.searched]
        self.starts, self.lows, self.highs = np.reshape(searches, (-1, 3)).T
        roughness = form.roughness()
        order, size = self.linear + self.searched, len(names)
        penalty = np.zeros((size, size)) if roughness is None else len(design.event) * roughness
        self.penalty = penalty[np.ix_(order, order)]

    def row(self, linear: Floats | float, searched: Floats) -> Floats:
        values = np.full(len(self.form.coefficients), np.nan)
        values[self.linear], values[self.searched] = linear, searched
        return values

    def ln_median(self, values: Floats) -> Floats:
        return self.form.ln_median(np.atleast_2d(values), *self.design.scenarios)

    def terms(self, searched: Floats) -> Any:
        return self.form.terms(self.row(0, searched), self.linear, *self.design.scenarios)

    def jacobian(self, values: Floats) -> Any:
        """The derivatives by the linear coefficients, and then by the others."""
        terms = self.terms(values[self.searched])
        if not self.searched:
            return terms
        sizes = 1e-5 * np.maximum(np.abs(values[self.searched]), 1e-2)
        steps = sizes[:, None] * np.eye(len(values))[self.searched]
        change = self.ln_median(values + steps) - self.ln_median(values - steps)
        return np.hstack([terms, change / (2 * sizes)])

    def require_constrained(self) -> None:
        typical = self.row(1, np.where(self.starts == 0, 1e-3, self.starts))
        with np.errstate(invalid="ignore"):
            jacobian = self.jacobian(typical)
            totals = jacobian.sum(axis=1) + self.ln_median(self.row(0, self.starts))[:, 0]
        for row in np.flatnonzero(~np.isfinite(totals))[:1]:
            m, r = (values[row] for values in self.design.scenarios)
            raise InputError(
                f"the {self.form.name} form is not finite for magnitude {m:g} at {r:g} km, with "
                "its starting coefficients. Mend the equation, or start from other values."
            )
        form = self.form
        names = [form.coefficients[at] for at in self.linear + self.searched]
        if loose := _unconstrained(jacobian, names, self.penalty):
            hinges = (
                f", or move the hinges from `hinge_magnitudes={listed(form.hinge_magnitudes)}` and "
                f"`hinge_distances_km={listed(form.hinge_distances_km)}`"
            )
            raise InputError(
                f"the motions cannot constrain {', '.join(loose[:_MOST_NAMED])}. "
                f"{_coverage(self.design)} The {form.name} form needs {form.needs}. Simulate more "
                f"of them{hinges if form.hinge_magnitudes else ''}."
            )

    def solve(self, means: Floats, measure: str) -> Floats:
        """A row of coefficients for each column of `means`, of which a search takes only one."""
        root = np.sqrt(self.design.counts / self.design.counts.sum())
        penalty = self.penalty[: len(self.linear), : len(self.linear)]

        def best(searched: Floats) -> tuple[Floats, Floats]:
            terms, rest = self.terms(searched), means - self.ln_median(self.row(0, searched))
            linear = _solve(self.design, terms, rest, penalty)
            return linear, rest - terms @ linear

        def search_from(starts: Floats) -> Any:
            return optimize.least_squares(
                lambda values: root * best(values)[1][:, 0],
                starts,
                bounds=(self.lows, self.highs),
                x_scale=1.0 if self.linear else "jac",
                ftol=1e-6 if self.linear else 1e-9,
            )

        searched = self.starts
        if self.searched:
            search = search_from(searched)
            if not search.success:
                # Coefficients that trade off can drift for ever while the medians stay put.
                earlier, search = search, search_from(search.x)
                if not search.success and np.linalg.norm(search.fun - earlier.fun) > _SETTLED_RMS:
                    warn(
                        f"{measure}: the fit of the {self.form.name} form did not settle. Check "
                        "its residuals, or start from other coefficients."
                    )
            searched = search.x
        return np.array([self.row(linear, searched) for linear in best(searched)[0].T])


def fit_duration(design: Design, ln_duration: Floats, hinges: DurationHinges) -> EquationFit:
    """Fit equations 6.13 and 6.14. They are linear but for the exponent r8, which is searched."""
    magnitude, rrup_km = design.scenarios
    means = design.means(ln_duration[:, None])[:, 0]

    def terms_at(exponent: float) -> Floats:
        return duration_terms(magnitude, rrup_km, exponent, hinges)

    def jacobian(exponent: float, linear: Floats) -> Floats:
        terms = terms_at(exponent)
        slope = (terms_at(exponent + _EXPONENT_STEP) - terms) @ linear / _EXPONENT_STEP
        return np.insert(terms, DURATION_EXPONENT, slope, axis=1)

    def squared_error(exponent: float) -> float:
        terms = terms_at(exponent)
        return float(design.counts @ (means - terms @ _solve(design, terms, means)) ** 2)

    typical = jacobian(0.7, np.ones(len(DURATION_COEFFICIENTS) - 1))
    if loose := _unconstrained(typical, DURATION_COEFFICIENTS):
        raise InputError(
            f"the durations cannot constrain {', '.join(loose)}. {_coverage(design)} The equation "
            f"is flat below magnitude {DURATION_MAGNITUDE_LIMITS[0]:g}, and needs two magnitudes "
            f"on each side of its hinge at {hinges.magnitude:g}, and several distances on each "
            f"side of {hinges.distance_km:g} km. Simulate more of them, or move the hinges with "
            "`duration_hinge_magnitude` and `duration_hinge_distance_km`."
        )
    exponent = optimize.minimize_scalar(
        squared_error, bounds=EXPONENT_LIMITS, method="bounded", options={"xatol": 1e-7}
    ).x
    terms = terms_at(exponent)
    linear = _solve(design, terms, means)
    residuals = ln_duration - (terms @ linear)[design.scenario]
    errors = _standard_errors(design, jacobian(exponent, linear), residuals[:, None])
    return EquationFit(
        np.insert(linear, DURATION_EXPONENT, exponent)[None], errors, residuals[:, None]
    )


def _dense(matrix: Any) -> Floats:
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def _solve(design: Design, terms: Any, means: Floats, penalty: Floats | float = 0.0) -> Floats:
    weighted = terms.T * design.counts
    products = _dense(weighted @ terms) + penalty
    return np.asarray(np.linalg.solve(products, weighted @ means), float)


def _standard_errors(
    design: Design, jacobian: Any, residuals: Floats, penalty: Floats | float = 0.0
) -> Floats:
    """The motions of an event share its rupture, so the errors are clustered by event (CR1)."""
    rows, events = len(design.event), design.event.max() + 1
    products = _dense((jacobian.T * design.counts) @ jacobian) + penalty
    scale = 1 / np.sqrt(np.maximum(np.diag(products), np.finfo(float).tiny))
    inverse = (
        scale * np.linalg.pinv(scale * products * scale[:, None], hermitian=True) * scale[:, None]
    )
    order = np.argsort(design.event, kind="stable")
    layout = design.scenario[order], np.searchsorted(design.event[order], np.arange(events + 1))
    errors = []
    for column in residuals.T:
        by_event = sparse.csr_array((column[order], *layout), (events, len(design.counts)))
        errors.append(np.linalg.norm((by_event @ jacobian) @ inverse, axis=0))
    # A penalty leaves fewer coefficients free than there are.
    free = len(products) - np.sum(inverse * penalty)
    return np.sqrt(events / (events - 1) * (rows - 1) / max(rows - free, 1)) * np.array(errors)


def _unconstrained(terms: Any, names: Sequence[str], penalty: Floats | float = 0.0) -> list[str]:
    """The coefficients that can change, alone or together, with no effect on the fit."""
    products = _dense(terms.T @ terms) + penalty
    scale = np.sqrt(np.maximum(np.diag(products), np.finfo(float).eps))
    values, vectors = np.linalg.eigh(products / np.outer(scale, scale))
    freedom = np.linalg.norm(vectors[:, values < _SINGULAR], axis=1)
    return [name for name, free in zip(names, freedom, strict=True) if free > 1e-3]


def _coverage(design: Design) -> str:
    magnitudes = np.unique(design.magnitude)
    return (
        f"They have {len(magnitudes)} magnitude(s) from {magnitudes[0]:g} to {magnitudes[-1]:g}, "
        f"at {design.distance_km.min():.3g} to {design.distance_km.max():.3g} km."
    )
