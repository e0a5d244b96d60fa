"""Response spectra against PEER and ITACA, BGAR's PGA, and the time of the Italian batch.

python benchmarks/records.py [accuracy] [speed]
"""

import gzip
import json
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from _measure import report, run_command
from _outside import outside

from shakefit.api.record_spectra import record_spectrum
from shakefit.api.records import process_records
from shakefit.files.tables import Column, read_table
from shakefit.measures.recorded import oscillator_histories
from shakefit.measures.rotation import rotd50_rotd100
from shakefit.measures.time_series import GRAVITY_CM_S2
from shakefit.records.single import read_accelerogram

DATA = outside("data")
ITALIAN_RECORDS = 404


def within(label: str, found: list, published: list, tolerance: float) -> bool:
    worst = np.abs(np.hstack(found) / np.hstack(published) - 1).max()
    return report(label, f"largest difference {worst:.2%}", f"{tolerance:.0%}", worst <= tolerance)


def peer() -> bool:
    folder = DATA / "spectra-reference/peer-nga-west2"
    found, published = {}, {}
    for record in json.loads(gzip.decompress((folder / "peer_nga_west2.json.gz").read_bytes())):
        motions = [read_accelerogram(folder / name) for name in record["fnames"]]
        pair_g = np.array([motion.acceleration_cm_s2 for motion in motions]) / GRAVITY_CM_S2
        periods_s = np.array(record["period"])
        used = periods_s >= 0.1
        for spectra in record["spectra"]:
            damping = spectra["damping"]
            histories = oscillator_histories(pair_g, motions[0].dt_s, periods_s[used], damping)
            peaks = np.array([[*np.abs(h).max(axis=1), rotd50_rotd100(h)[0]] for h in histories])
            for name, values in zip(("h1", "h2", "rotd50"), peaks.T, strict=True):
                if name in spectra:
                    label = f"PEER {'RotD50' if name == 'rotd50' else 'PSA'}, {damping:.0%} damping"
                    found.setdefault(label, []).append(values)
                    published.setdefault(label, []).append(np.array(spectra[name])[used])
    met = [within(label, found[label], published[label], 0.01) for label in found]
    return all(met)


def itaca() -> bool:
    found, published = [], []
    for component in ("H1", "H2", "V"):
        stem = DATA / f"spectra-reference/itaca-laquila-16840/16840_{component}"
        table = np.loadtxt(f"{stem}.rs", skiprows=1)[:-1]
        if component == "H1":  # This file's 2 % column sits two rows too high.
            table[2:, 1] = table[:-2, 1].copy()
        table = table[table[:, 0] >= 0.1]
        for column, damping in enumerate((0.02, 0.05, 0.07, 0.1, 0.2, 0.3), 1):
            spectrum = record_spectrum(f"{stem}.cor.acc", periods_s=table[:, 0], damping=damping)
            found.append(spectrum["psa_cm_s2"])
            published.append(100 * table[:, column])
    return within("ITACA, six dampings (H1's 2 % column moved two rows)", found, published, 0.01)


def bgar(folder: Path) -> bool:
    events = folder / "events.csv"
    events.write_text(
        "event,time,x_rd_m,y_rd_m,depth_km,magnitude\n"
        "zijldijk,2020-05-02 03:13:16,246469,601059,3,2.5\n"
    )
    source = DATA / "groningen-bgar-zijldijk-2020"
    with warnings.catch_warnings(action="ignore"):
        row = process_records(source, folder / "bgar", events=events, figures=False).flatfile.iloc[
            0
        ]
    found = [row[f"{component}_pga_cm_s2"] for component in ("h2", "h1", "v")]
    return within("BGAR, PGA of three components", found, [8.05, 3.28, 3.60], 0.03)


def italy(folder: Path) -> bool:
    source = DATA / "ne-italy-ogs2019"
    timing, _ = run_command("records", "process", source, "--out", folder, "--workers", 2)
    columns = [Column("event", str), Column("station", str)]
    tables = [read_table(folder / name, columns) for name in ("flatfile.csv", "rejected.csv")]
    records = [tuple(row) for table in tables for row in table.to_numpy()]
    figures = len(list((folder / "record_figures").iterdir()))
    counts = f"{len(tables[0])} kept, {len(tables[1])} explained, {figures} figures"
    is_whole = len(records) == len(set(records)) == figures == ITALIAN_RECORDS
    time = f"{timing.wall_s:.0f} s, {timing.cpu_s:.0f} s of CPU"
    met = report("North-east Italy", counts, f"{ITALIAN_RECORDS} in all", is_whole)
    return report("North-east Italy on 2 cores", time, "120 s", timing.wall_s < 120) and met


if __name__ == "__main__":
    parts = sys.argv[1:] or ["accuracy", "speed"]
    with tempfile.TemporaryDirectory() as scratch:
        results = [peer(), itaca(), bgar(Path(scratch))] if "accuracy" in parts else []
        results += [italy(Path(scratch) / "italy")] if "speed" in parts else []
    sys.exit(not all(results))
