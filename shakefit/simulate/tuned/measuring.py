"""The measures of a record, as `motions.measure` gives them, in float32 and vector lanes."""

from collections.abc import Sequence

import numpy as np

from shakefit.arrays import Floats, Singles
from shakefit.compiled import quick_kernel
from shakefit.measures.time_series import ARIAS_FACTOR, Accelerogram
from shakefit.simulate.motions import SCALAR_COLUMNS
from shakefit.simulate.tuned.husid import energy_and_spans
from shakefit.simulate.tuned.peaks import Bank, find_peaks, recursion_bank
from shakefit.simulate.tuned.stretches import stretches_of


def tuned_measures(
    records: Sequence[Accelerogram],
    periods_s: tuple[float, ...],
    damping: float,
    between_samples: bool = True,
) -> Floats:
    """The rows of `Motions.table` for these records."""
    table = np.empty((len(records), len(SCALAR_COLUMNS) + len(periods_s)))
    for record, row in zip(records, table, strict=True):
        unit = float(np.abs(record.acceleration_cm_s2).max()) or 1.0
        scaled = (record.acceleration_cm_s2 / unit).astype(np.float32)
        bank = recursion_bank(periods_s, damping, record.dt_s, between_samples)
        fill_row(bank, scaled, unit, record.dt_s, row)
    return table


@quick_kernel
def fill_row(bank: Bank, record: Singles, unit_cm_s2: float, dt_s: float, row: Floats) -> None:
    """One row of `Motions.table`, for a record that is scaled to suit float32."""
    peaks = np.empty(row.size - 3)
    stretches = stretches_of(record)
    find_peaks(bank, record, stretches, peaks)
    squares, span_75, span_95 = energy_and_spans(record, stretches.energy)
    row[0], row[1] = unit_cm_s2 * peaks[0], unit_cm_s2 * peaks[1]
    row[2] = ARIAS_FACTOR * unit_cm_s2**2 * squares * dt_s
    row[3], row[4] = span_75 * dt_s, span_95 * dt_s
    for period in range(peaks.size - 2):
        row[5 + period] = unit_cm_s2 * peaks[2 + period]
