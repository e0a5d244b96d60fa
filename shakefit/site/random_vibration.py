"""Equivalent-linear response to a Fourier spectrum and a duration.

A profile's runs are one compiled call, which frees the interpreter, so a batch scales on threads.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby

import numpy as np

from shakefit.arrays import Floats, Ints
from shakefit.compiled import quick_kernel, subkernel
from shakefit.measures import rvt
from shakefit.site import waves
from shakefit.site.column import Curves, SoilColumn, properties_at
from shakefit.site.equivalent_linear import Response, SoilState, have_settled
from shakefit.site.settings import ComplexModulus, WaveField

# Bommer et al. (2018), equation 4.1: with this, random vibration gives the simulations' PGV.
D5_75_SHARE_OF_DURATION = 0.64
# Steps of 0.9 %, which resolve an oscillator's peak and the overtones of a deep column.
_POINTS_A_DECADE = 256
_DAMPING = 0.05
# Deep in a heavily damped column a spectrum can underflow to nothing.
_LEAST_MOMENT = float(np.finfo(float).tiny)
_Analysis = tuple[float, float, int, bool, bool]


@dataclass(frozen=True, eq=False)
class RandomMotion:
    """A rock motion as its Fourier amplitudes of acceleration, at rising frequencies."""

    name: str
    frequencies_hz: Floats
    fas_cm_s: Floats
    d5_75_s: float
    magnitude: float = np.nan
    rrup_km: float = np.nan

    @property
    def duration_s(self) -> float:
        """The duration of the equivalent stationary motion."""
        return self.d5_75_s / D5_75_SHARE_OF_DURATION

    @cached_property
    def band_hz(self) -> tuple[float, float]:
        """The lowest and the highest frequency."""
        return float(self.frequencies_hz[0]), float(self.frequencies_hz[-1])

    def resampled(self) -> tuple[Floats, Floats]:
        """The frequencies of the analysis, and the amplitudes interpolated there in logarithms."""
        wanted_hz = _frequencies_hz(self.band_hz)
        ln_fas = np.interp(np.log(wanted_hz), np.log(self.frequencies_hz), np.log(self.fas_cm_s))
        return wanted_hz, np.exp(ln_fas)

    def peaks(self, periods_s: Sequence[float] = ()) -> Floats:
        """PGA, PGV, then PSA at each period."""
        weights, gains = _tables(self.band_hz, tuple(periods_s))
        return _peaks(gains, weights * _power(self), self.duration_s)


def respond_to_spectrum(
    column: SoilColumn, motion: RandomMotion, periods_s: Sequence[float]
) -> Response:
    """Peaks follow Vanmarcke (1975), with one duration for rock, strain and surface."""
    return respond_to_spectra(column, [motion], periods_s)[0]


def respond_to_spectra(
    column: SoilColumn, motions: Sequence[RandomMotion], periods_s: Sequence[float]
) -> list[Response]:
    """`respond_to_spectrum` for each motion."""
    settings = column.settings
    analysis = (
        float(settings.strain_ratio),
        float(settings.tolerance),
        int(settings.max_iterations),
        settings.complex_modulus == ComplexModulus.KRAMER,
        settings.input_field == WaveField.OUTCROP,
    )
    responses = []
    for band_hz, group in groupby(motions, lambda motion: motion.band_hz):
        alike = list(group)
        *runs, ends = _respond_to_each(
            column.curves,
            column.mechanics,
            2 * np.pi * _frequencies_hz(band_hz),
            *_tables(band_hz, tuple(periods_s)),
            np.array([_power(motion) for motion in alike]),
            np.array([motion.duration_s for motion in alike], float),
            analysis,
        )
        ended = zip(*runs, *ends.T.tolist(), strict=True)
        responses += [
            Response(SoilState(column, ratio, damping, strain, bool(settled), count), *peaks)
            for peaks, (ratio, damping), strain, settled, count in ended
        ]
    return responses


@lru_cache(maxsize=4096)
def _power(motion: RandomMotion) -> Floats:
    return motion.resampled()[1] ** 2


@lru_cache(maxsize=16)
def _frequencies_hz(band_hz: tuple[float, float]) -> Floats:
    low, high = np.log(band_hz)
    count = np.ceil(_POINTS_A_DECADE * (high - low) / np.log(10))
    return np.exp(np.linspace(low, high, int(count) + 1))


@lru_cache(maxsize=16)
def _tables(band_hz: tuple[float, float], periods_s: tuple[float, ...]) -> tuple[Floats, Floats]:
    """The weights of the moments m0 to m2, and the squared gain of PGA, PGV and each PSA."""
    frequencies_hz = _frequencies_hz(band_hz)
    gains = rvt.squared_gain(frequencies_hz, [0.0, 0.0, *periods_s], _DAMPING)
    gains[1] /= (2 * np.pi * frequencies_hz) ** 2
    return rvt.moment_weights(frequencies_hz)[:3], gains


@quick_kernel
def _peaks(gains: Floats, weighted_power: Floats, duration_s: float) -> Floats:
    """The peak of a motion under each row of squared gains."""
    moments = np.empty((3, gains.shape[0]))
    for row in range(gains.shape[0]):
        m0, m1, m2 = 0.0, 0.0, 0.0
        for f in range(gains.shape[1]):
            m0 += gains[row, f] * weighted_power[0, f]
            m1 += gains[row, f] * weighted_power[1, f]
            m2 += gains[row, f] * weighted_power[2, f]
        moments[0, row], moments[1, row], moments[2, row] = m0, m1, m2
    return _expected_peaks(moments, duration_s)


@subkernel
def _expected_peaks(moments: Floats, duration_s: float) -> Floats:
    durations_s = np.empty(moments.shape[1])
    for row in range(durations_s.size):
        durations_s[row] = duration_s
        for order in range(3):
            moments[order, row] = max(moments[order, row], _LEAST_MOMENT)
    peaks = rvt.vanmarcke_factors(moments[0], moments[1], moments[2], durations_s)
    for row in range(peaks.size):
        peaks[row] *= np.sqrt(moments[0, row] / duration_s)
    return peaks


@quick_kernel
def _respond_to_each(
    curves: Curves,
    mechanics: waves.Mechanics,
    omega: Floats,
    weights: Floats,
    gains: Floats,
    powers: Floats,
    durations_s: Floats,
    analysis: _Analysis,
) -> tuple[Floats, Floats, Floats, Ints]:
    """What `_respond` returns, with a first axis for the motions."""
    count, layers = durations_s.size, mechanics.thickness_m.size
    peaks, used = np.empty((count, 2, len(gains))), np.empty((count, 2, layers + 1))
    strains, ends = np.empty((count, layers)), np.empty((count, 2), np.int64)
    weighted_power = np.empty(weights.shape)
    for run in range(count):
        for order in range(3):
            for f in range(omega.size):
                weighted_power[order, f] = weights[order, f] * powers[run, f]
        rock, surface, soil, strain, ends[run, 0], ends[run, 1] = _respond(
            curves, mechanics, omega, weighted_power, gains, durations_s[run], analysis
        )
        for values, row in (
            (rock, peaks[run, 0]),
            (surface, peaks[run, 1]),
            (soil[0], used[run, 0]),
            (soil[1], used[run, 1]),
            (strain, strains[run]),
        ):
            for at in range(row.size):
                row[at] = values[at]
    return peaks, used, strains, ends


@subkernel
def _respond(
    curves: Curves,
    mechanics: waves.Mechanics,
    omega: Floats,
    weighted_power: Floats,
    gains: Floats,
    duration_s: float,
    analysis: _Analysis,
) -> tuple[Floats, Floats, tuple[Floats, Floats], Floats, bool, int]:
    """`equivalent_linear.iterate`, compiled: the rock and surface peaks, then the soil's state."""
    strain_ratio, tolerance, max_iterations, kramer, outcrop = analysis
    rock, layers = _peaks(gains, weighted_power, duration_s), mechanics.thickness_m.size
    velocity_power, strain = np.empty(weighted_power.shape), np.empty(layers)
    for order in range(3):
        for f in range(omega.size):
            # From acceleration in cm/s2 to velocity in m/s.
            velocity_power[order, f] = weighted_power[order, f] * (0.01 / omega[f]) ** 2
    for layer in range(layers):
        strain[layer] = rock[1] / 100 / mechanics.vs_m_s[layer]

    wanted = properties_at(curves, strain, 1.0)
    for iteration in range(1, max_iterations + 1):  # noqa: B007
        used = wanted
        slowness, delay, contrast = waves.softened(mechanics, used[0], used[1], kramer)
        moments = waves.strain_moments(omega, delay, contrast, slowness, outcrop, velocity_power)
        strain = _expected_peaks(moments, duration_s)
        wanted = properties_at(curves, strain, strain_ratio)
        converged = have_settled(used, wanted, tolerance)
        if converged:
            break

    surface_power = waves.surface_power(omega, delay, contrast, outcrop, weighted_power)
    surface = _peaks(gains, surface_power, duration_s)
    return rock, surface, used, strain, converged, iteration
