"""Arias intensity and significant durations."""

from shakefit.arrays import Floats, Singles
from shakefit.compiled import inlined
from shakefit.simulate.tuned.stretches import STRETCH, step_energy


@inlined
def energy_and_spans(acceleration: Singles, energy: Floats) -> tuple[float, float, float]:
    """The integral of a^2, and the spans from 5 % of it to 75 % and to 95 %, all in steps.

    `energy` is that of the record's `Stretches`.
    """
    start = _crossing(acceleration, energy, 0.05)
    return (
        energy[-1] / 3,
        _crossing(acceleration, energy, 0.75) - start,
        _crossing(acceleration, energy, 0.95) - start,
    )


@inlined
def _crossing(acceleration: Singles, energy: Floats, share: float) -> float:
    stretch = 0
    while stretch < energy.size - 2 and energy[stretch + 1] < share * energy[-1]:
        stretch += 1
    missing = share * energy[-1] - energy[stretch]
    piece = acceleration[stretch * STRETCH : (stretch + 1) * STRETCH + 1]
    for step in range(piece.size - 1):
        gained = step_energy(piece, step)
        if gained > missing:
            return stretch * STRETCH + step + missing / gained
        missing -= gained
    return float(stretch * STRETCH + piece.size - 1)
