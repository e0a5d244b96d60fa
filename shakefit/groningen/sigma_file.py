"""Standard deviations: the official layout, and a user's plain table."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from shakefit.errors import InputError, warn
from shakefit.files.rows import name_rows
from shakefit.files.tables import Column, Table, read_table, write_table
from shakefit.gmm.coefficients import PHI_BRANCHES, Medians, Sigmas
from shakefit.gmm.description import Description
from shakefit.gmm.measures import measure_of, model_measure
from shakefit.groningen.description_file import OFFICIAL, OFFICIAL_V7, read_description
from shakefit.groningen.official_layout import DIGITS, MAX_ROWS, by_period, levels_in, measures_in
from shakefit.groningen.v7 import V7_TAU, V7_TAU_WEIGHTS
from shakefit.measures.names import D5_75, PGA, PGV, sa_period_s

SIGMAS_FILE = "gmpe_sigmas.csv"
VARIANCES_FILE = "variances.csv"

_PHI_COLUMNS = {name: f"phi_ss_level{level}" for level, name in enumerate(PHI_BRANCHES, 1)}
_COLUMNS = (
    Column("periods", maximum=100, required=False, aliases=("period_s", "period", "t")),
    Column("measure", str, required=False, aliases=("im",)),
    Column("branch", str, required=False),
    Column(r"tau_level\d+", pattern=True, minimum=0, maximum=3, required=False),
    *(Column(name, above=0, maximum=3, required=False) for name in _PHI_COLUMNS.values()),
    Column("tau", minimum=0, maximum=3, required=False),
    Column("phi_ss", above=0, maximum=3, required=False, aliases=("phi",)),
    Column("phi_s2s", minimum=0, maximum=3, required=False),
    Column("sigma", above=0, maximum=3, required=False, aliases=("sigma_total", "total")),
)
# The rest of what `residuals` writes beside its estimates.
_HARMLESS = (
    r"records|events|stations|bias|horizon|synthetic|coefficients|notes?|source|comments?",
    r".*_(q05|q95|error)|(tau|phi|sigma|bias)_(?!level|ss_level).*|magnitude_.*",
)
# No published total is below this in natural logarithms, and most are in base 10.
_LOW_SIGMA = 0.35
_ALIKE = 0.03


def read_sigmas(given: Table, medians: Medians, description: Description) -> Sigmas:
    """Read tau and phi, for a model with these medians and this description."""
    table = read_table(given, _COLUMNS, harmless=_HARMLESS, max_rows=MAX_ROWS)
    if levels_in(table, ("tau_level",)):
        return _official(table, given, description)
    return _plain(table, str(given), medians)


def write_sigmas(sigmas: Sigmas, levels: Mapping[str, int], path: Path) -> None:
    """Write tau and phi_SS; `levels` numbers the median branches."""
    columns = {
        f"tau_level{levels[branch]}": sigmas.tau[branch]
        for branch in sorted(sigmas.tau, key=levels.__getitem__)
    }
    columns |= {column: sigmas.phi_ss[name] for name, column in _PHI_COLUMNS.items()}
    table = by_period(sigmas.measures, columns)
    # The layout has one row for PGA and Sa(0.01 s).
    if {PGA, model_measure(PGA)} <= set(sigmas.measures):
        table = table.drop(index=sigmas.measures.index(PGA))
    write_table(table, path, digits=DIGITS)


def estimated_phi_s2s(variances: Table) -> tuple[float, float] | None:
    """The range of the site-to-site terms in the table of `residuals`, if any is of account."""
    columns = [Column("measure", str), Column("phi_s2s", blank=True)]
    table = read_table(variances, columns, max_rows=MAX_ROWS)
    values = table.loc[table["measure"] != D5_75, "phi_s2s"]
    return (values.min(), values.max()) if values.max() >= 0.05 else None


def _official(table: pd.DataFrame, given: Table, of_model: Description) -> Sigmas:
    if missing := [name for name in ("periods", *_PHI_COLUMNS.values()) if name not in table]:
        raise InputError(f"{given}: no column {missing[0]}. Add or rename the column.")
    path = Path(str(given))
    taus = {n: table[f"tau_level{n}"].to_numpy() for n in levels_in(table, ("tau_level",))}
    # A file's levels are named in its own folder, and a frame's by the model.
    description = read_description(path.parent) if isinstance(given, Path) else of_model
    is_v7 = list(taus) == [1, 2, 3] and _is_v7(np.c_[*taus.values()], path, description)
    names = V7_TAU_WEIGHTS if is_v7 else [description.branch_at(level, path) for level in taus]
    return Sigmas(
        measures=measures_in(table, path),
        tau=dict(zip(names, taus.values(), strict=True)),
        phi_ss={name: table[column].to_numpy() for name, column in _PHI_COLUMNS.items()},
        tau_weights=V7_TAU_WEIGHTS if is_v7 else {},
        phi_s2s=table["phi_s2s"].to_numpy() if "phi_s2s" in table else None,
    )


def _is_v7(taus: np.ndarray, path: Path, description: Description) -> bool:
    """V7's three levels are branches of tau itself, and not the taus of three median branches."""
    if re.search(r"(?i)v7\b", path.name) or np.allclose(taus, V7_TAU, atol=0.005):
        return True
    is_alike = np.ptp(taus, axis=0).max() == 0 and np.all(np.diff(taus[0]) > 0)
    if not is_alike or description not in (OFFICIAL, OFFICIAL_V7):
        return False
    warn(
        f"{path}: is read as V7's sigma file is: its three levels are branches of tau, weighted "
        "0.2, 0.6 and 0.2. To give each median branch its own, use the columns branch, period_s, "
        "tau and phi_ss."
    )
    return True


def _plain(table: pd.DataFrame, source: str, medians: Medians) -> Sigmas:
    """One branch of phi. Rows with no measure, or no branch, hold for all."""
    if not {"tau", "phi_ss"} <= set(table):
        if "sigma" not in table or {"tau", "phi_ss", "phi_s2s"} & set(table):
            raise InputError(f"{source}: give the columns tau and phi, or else sigma alone.")
        table = table.assign(tau=0.0, phi_ss=table["sigma"])
    total = np.sqrt((table.filter(["tau", "phi_ss", "phi_s2s"]) ** 2).sum(axis=1))
    if "sigma" in table and (unequal := abs(table["sigma"] - total) > 0.02).any():
        raise InputError(
            f"{name_rows(table, source, unequal)}: sigma is not the root sum of squares of its "
            "parts. Give either the parts or sigma."
        )
    if total.max() < _LOW_SIGMA:
        warn(
            f"{source}: the total sigma is at most {total.max():.2f}. It is read in natural "
            "logarithms: multiply one in base 10 by 2.303."
        )
    table = _by_branch(_by_measure(table, source, medians), source, medians)
    if (twice := table.duplicated(["branch", "measure"])).any():
        raise InputError(
            f"{name_rows(table, source, twice)}: {table['measure'][twice].iloc[0]} is given twice. "
            "Give one row for each measure, or period_s, and branch."
        )
    wide = table.pivot(index="measure", columns="branch")
    if wide["tau"].isna().any(axis=None):
        raise InputError(f"{source}: give every branch a row for each measure.")

    def shared(name: str) -> np.ndarray:
        values = wide[name].to_numpy(float)
        if (spread := np.ptp(values, axis=1).max()) > _ALIKE:
            warn(
                f"{source}: {name} differs between branches by up to {spread:.2f}, and all take "
                "its root mean square. Only tau can differ by branch."
            )
        return np.sqrt((values**2).mean(axis=1))

    return Sigmas(
        measures=tuple(wide.index),
        tau={branch: values.to_numpy(float) for branch, values in wide["tau"].items()},
        phi_ss={"central": shared("phi_ss")},
        phi_s2s=shared("phi_s2s") if "phi_s2s" in table else None,
    )


def _by_measure(table: pd.DataFrame, source: str, medians: Medians) -> pd.DataFrame:
    if "measure" in table:
        names = table["measure"].str.lower().replace({"pga": PGA, "pgv": PGV})
        known = names.isin([PGA, PGV, D5_75]) | (names.map(sa_period_s).astype(float) > 0)
        if not known.all():
            raise InputError(
                f"{name_rows(table, source, ~known)}: {names[~known].iloc[0]!r} is no measure. "
                f"Use names such as {PGV}, {PGA} and sa_0.3_cm_s2."
            )
        names = names.map(lambda name: name if name == PGA else model_measure(name))
        return table.assign(measure=names)[names != D5_75]
    if "periods" in table:
        return table.assign(measure=[measure_of(s) if s else PGA for s in table["periods"]])
    return table.assign(measure=[medians.measures] * len(table)).explode("measure")


def _by_branch(table: pd.DataFrame, source: str, medians: Medians) -> pd.DataFrame:
    branches = list(medians.coefficients)
    if "branch" not in table:
        return table.assign(branch=[branches] * len(table)).explode("branch")
    spelt = table["branch"].str.casefold().map({name.casefold(): name for name in branches})
    if absent := [name for name in branches if name not in set(spelt)]:
        raise InputError(
            f"{source}: has no row for branch {absent[0]}. Add one, or drop the column."
        )
    return table.assign(branch=spelt)[spelt.notna().to_numpy()]
