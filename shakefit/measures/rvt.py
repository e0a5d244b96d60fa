"""Peak motions from a Fourier amplitude spectrum and a duration, by random-vibration theory.

A peak is a peak factor times the rms motion, sqrt(m0 / rms duration). Frequency runs along the
last axis of a spectrum; all other axes broadcast.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shakefit.arrays import Floats
from shakefit.compiled import kernel

# Peak factors are integrals of a smooth step that is flat at both ends, for which the
# trapezoid rule on levels up to 7.4 is good to 1e-4 up to a million cycles.
_LEVEL_STEP = 0.2
_RAYLEIGH_TAILS = np.exp(-((_LEVEL_STEP * np.arange(1, 38)) ** 2) / 2)
_FEWEST_ZERO_CROSSINGS = 1.33
_FEWEST_EXTREMA = 2.0


class Moments(NamedTuple):
    """Spectral moments m_k = 2 * integral of (2 pi f)^k |A(f)|^2 df."""

    m0: Floats
    m1: Floats
    m2: Floats
    m4: Floats

    @property
    def bandwidth(self) -> Floats:
        """Vanmarcke's bandwidth: 0 for a pure tone, towards 1 for broad spectra."""
        return np.sqrt(np.maximum(1 - (self.m1 / self.m0) * (self.m1 / self.m2), 0.0))


def moment_weights(frequencies_hz: Floats) -> Floats:
    """Trapezoid weights, 4 x frequencies, that turn a squared spectrum into its `Moments`."""
    steps_hz = np.diff(frequencies_hz)
    twice_widths_hz = np.append(steps_hz, 0.0) + np.append(0.0, steps_hz)
    return twice_widths_hz * (2 * np.pi * frequencies_hz) ** np.array([[0], [1], [2], [4]])


def spectral_moments(frequencies_hz: Floats, fas: Floats) -> Moments:
    """Moments of the motion whose Fourier amplitudes are `fas`."""
    return Moments(*np.moveaxis(fas**2 @ moment_weights(frequencies_hz).T, -1, 0))


def squared_gain(frequencies_hz: Floats, periods_s: ArrayLike, damping: float) -> Floats:
    """[period, frequency]: |pseudo-acceleration / ground acceleration|^2."""
    tuning = np.outer(np.asarray(periods_s, dtype=float), frequencies_hz)
    return 1 / ((1 - tuning**2) ** 2 + (2 * damping * tuning) ** 2)


def oscillator_moments(
    frequencies_hz: Floats, fas: Floats, periods_s: ArrayLike, damping: float = 0.05
) -> Moments:
    """Moments of the oscillators' pseudo-acceleration; periods replace frequencies as last axis.

    Period 0 is the ground itself. To resolve the resonance, neighbouring frequencies should
    differ by no more than the fraction `damping`.
    """
    power, gain = fas**2, squared_gain(frequencies_hz, periods_s, damping)
    return Moments(*(power @ (gain * row).T for row in moment_weights(frequencies_hz)))


def vanmarcke_peak_factor(moments: Moments, duration_s: ArrayLike) -> Floats:
    """Expected peak over rms after Vanmarcke (1975), which allows for clumping of peaks.

    P(peak < x) = (1 - exp(-x^2 / 2)) exp(-Nz (1 - exp(-sqrt(pi / 2) d^1.2 x)) / (exp(x^2 / 2) - 1))
    for Nz zero crossings and bandwidth d.
    """
    given = np.broadcast_arrays(*moments[:3], np.asarray(duration_s, float))
    return vanmarcke_factors(*(values.flatten() for values in given)).reshape(given[0].shape)


@kernel
def vanmarcke_factors(m0: Floats, m1: Floats, m2: Floats, duration_s: Floats) -> Floats:
    """`vanmarcke_peak_factor` of flat arrays, as the integral of P(peak > x)."""
    means = np.empty(m0.size)
    for at in range(m0.size):
        crossings = max(duration_s[at] * np.sqrt(m2[at] / m0[at]) / np.pi, _FEWEST_ZERO_CROSSINGS)
        bandwidth = np.sqrt(max(1 - _ratio(m1[at], m0[at]) * _ratio(m1[at], m2[at]), 0.0))
        # The levels are even, so exp(-sqrt(pi / 2) d^1.2 x) is a running power.
        ratio = np.exp(-np.sqrt(np.pi / 2) * bandwidth**1.2 * _LEVEL_STEP)
        power, exceedance = 1.0, 0.5
        for tail in _RAYLEIGH_TAILS:
            power *= ratio
            clumps = crossings * (1 - power) * tail / (1 - tail)
            exceedance += 1 - (1 - tail) * np.exp(-clumps)
        means[at] = _LEVEL_STEP * exceedance
    return means


@kernel
def _ratio(above: float, below: float) -> float:
    """Through logarithms, as fast-math would multiply tiny moments first, and get 0 / 0."""
    return np.exp(np.log(above) - np.log(below))


def cartwright_peak_factor(moments: Moments, duration_s: ArrayLike) -> Floats:
    """Expected peak over rms after Cartwright & Longuet-Higgins (1956): independent peaks.

    P(peak < x) = (1 - r exp(-x^2 / 2))^Ne for Ne extrema and r zero crossings an extremum.
    """
    extrema = np.asarray(duration_s) * np.sqrt(moments.m4 / moments.m2) / np.pi
    extrema = np.maximum(extrema, _FEWEST_EXTREMA)
    regularity = np.minimum(np.sqrt(moments.m2 / moments.m0 * (moments.m2 / moments.m4)), 1.0)
    exceedance = (1 - (1 - regularity) ** extrema) / 2
    for tail in _RAYLEIGH_TAILS:
        exceedance += 1 - (1 - regularity * tail) ** extrema
    return _LEVEL_STEP * exceedance


def boore_joyner_duration_s(duration_s: ArrayLike, periods_s: ArrayLike, damping: float) -> Floats:
    """An oscillator's rms duration after Boore & Joyner (1984), for Cartwright's peak factor.

    D + T / (2 pi damping) / (1 + (T / D)^3 / 3), for a ground motion of duration D.
    """
    duration, period = np.asarray(duration_s, dtype=float), np.asarray(periods_s, dtype=float)
    return duration + period / (2 * np.pi * damping) / (1 + (period / duration) ** 3 / 3)


def resonant_share(
    frequencies_hz: Floats, fas: Floats, moments: Moments, periods_s: Floats, damping: float
) -> Floats:
    """The part of each oscillator's m0 that is resonance, pi |A(1 / T)|^2 / (2 damping T).

    It is near 1 where the ground shakes at the oscillator's period, and near 0 where the
    oscillator merely follows the ground's acceleration or displacement.
    """
    natural_hz = np.divide(1.0, periods_s, out=np.zeros(len(periods_s)), where=periods_s > 0)
    place = np.interp(natural_hz, frequencies_hz, np.arange(len(frequencies_hz)))
    below = np.minimum(place.astype(int), len(frequencies_hz) - 2)
    amplitude = fas[..., below] + (place - below) * (fas[..., below + 1] - fas[..., below])
    in_band = natural_hz <= frequencies_hz[-1]
    return np.minimum(in_band * np.pi * natural_hz / (2 * damping) * amplitude**2 / moments.m0, 1.0)


class ResponseDuration(NamedTuple):
    """The duration of a 5 %-damped response, for both Vanmarcke's peak factor and the rms:

    d^clumping (shaking D + ringing s^onset T + smearing sqrt(s T D))

    for ground motion of duration D, period T, bandwidth d and resonant share s. The defaults are
    fitted to geometric means of time-domain simulations of point sources;
    `benchmarks/random_vibration.py` fits them again.
    """

    shaking: float = 1.10
    ringing: float = 6.9
    onset: float = 5.5
    smearing: float = 0.63
    clumping: float = 0.23

    def __call__(
        self, moments: Moments, share: Floats, duration_s: ArrayLike, periods_s: Floats
    ) -> Floats:
        """The duration in seconds."""
        duration = np.asarray(duration_s, dtype=float)
        return moments.bandwidth**self.clumping * (
            self.shaking * duration
            + self.ringing * share**self.onset * periods_s
            + self.smearing * np.sqrt(share * periods_s * duration)
        )


def expected_peak(moments: Moments, peak_factor: Floats, rms_duration_s: ArrayLike) -> Floats:
    """The peak, in the spectrum's unit per second: cm/s2 for Fourier amplitudes in cm/s."""
    return peak_factor * np.sqrt(moments.m0 / np.asarray(rms_duration_s))
