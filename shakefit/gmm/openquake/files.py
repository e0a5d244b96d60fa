"""The files of an export, laid out as openquake.engine 3.26 reads them."""

import io
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pandas as pd

from shakefit import __version__
from shakefit.errors import InputError, warn
from shakefit.files.atomic import atomic_path, write_text
from shakefit.files.text import MEGABYTE, read_text
from shakefit.gmm.logic_tree import Leaf
from shakefit.gmm.measures import model_measure
from shakefit.gmm.openquake.tables import MATCHED_EPSILON, ModelTables
from shakefit.gmm.openquake.zone_check import HazardErrors, hazard_errors
from shakefit.measures.names import PGA, PGV, sa_period_s
from shakefit.measures.time_series import GRAVITY_CM_S2
from shakefit.progress import Progress

TREE_FILE, NOTES_FILE = "gmpe_logic_tree.xml", "README.txt"
_NRML = "http://openquake.org/xmlns/nrml/0.5"
_LISTED_TABLE = r"(?m)^ *([\w.+-]+\.hdf5) "


def leaf_table(leaves: Sequence[Leaf]) -> pd.DataFrame:
    """Each leaf's `file`, its branches and its `weight`."""
    table = pd.DataFrame(leaf.labels | {"weight": leaf.weight} for leaf in leaves)
    names = []
    for leaf in leaves:
        branch, *others = leaf.labels.items()
        parts = [branch[1], *(f"{kind.removesuffix('_branch')}-{name}" for kind, name in others)]
        names.append(re.sub(r"[^\w.+-]", "-", "_".join(parts), flags=re.ASCII) + ".hdf5")
    table.insert(0, "file", names)
    if table["file"].str.lower().duplicated().any():
        raise InputError("Two branches would share a file's name. Name them in letters and digits.")
    return table


def write_export(
    tables: ModelTables, leaves: Sequence[Leaf], region: str, folder: Path, progress: Progress
) -> None:
    """Write a table a leaf, then the tree. Tables that only an earlier export had are removed."""
    errors = hazard_errors(tables) if tables.surface else None
    if errors and errors.matter:
        warn(
            f"Zone {tables.zone}: a table holds lognormal motions, and those of a nonlinear site "
            f"are not, so hazard from it is approximate. {errors} For exact rates, use "
            "`shakefit hazard curves`."
        )
    listing, notes = leaf_table(leaves), _notes(tables, leaves, errors)
    readme = folder / NOTES_FILE
    earlier = read_text(readme, max_bytes=10 * MEGABYTE) if readme.is_file() else ""
    for done, (leaf, name) in enumerate(zip(leaves, listing["file"], strict=True), 1):
        _write_table(tables, leaf, notes, folder / name)
        progress("Exporting", done, len(leaves))
    text = "\n\n".join(
        textwrap.fill(f"{key.capitalize()}: {note}", 96) for key, note in notes.items()
    )
    write_text(readme, f"{text}\n\n{listing.to_string(index=False)}\n")
    write_text(folder / TREE_FILE, _tree(listing[listing["weight"] > 0], region, text))
    if earlier.startswith("Written by: shakefit"):
        for name in set(re.findall(_LISTED_TABLE, earlier)) - set(listing["file"]):
            (folder / name).unlink(missing_ok=True)


def _write_table(tables: ModelTables, leaf: Leaf, notes: dict[str, str], path: Path) -> None:
    ln_median, sigma = (values.transpose(0, 2, 1) for values in tables.motions(leaf))
    measures = tables.measures
    median = np.exp(ln_median) / np.where(np.array(measures) == PGV, 1, GRAVITY_CM_S2)[:, None]
    spectral = sorted((s, at) for at, name in enumerate(measures) if (s := sa_period_s(name)))
    if len(spectral) == 1:
        # OpenQuake interpolates even at a listed period, which takes two.
        spectral.append((spectral[0][0] * (1 + 1e-6), spectral[0][1]))
    columns = {"SA": [at for _, at in spectral]}
    for key, names in (("PGA", (PGA, model_measure(PGA))), ("PGV", (PGV,))):
        columns[key] = [measures.index(name) for name in names if name in measures][:1]
    # In memory first: HDF5 reports a full disk poorly.
    with h5py.File(content := io.BytesIO(), "w") as file:
        file.attrs.update(notes | leaf.labels | {"weight": leaf.weight})
        file["Mw"] = tables.magnitudes
        file["Distances"] = np.tile(tables.distances_km[:, None, None], len(tables.magnitudes))
        file["Distances"].attrs["metric"] = tables.model.distance.removesuffix("_km")
        for group, values in (("IMLs", median), ("Total", sigma)):
            if spectral:
                file[f"{group}/T"] = [period_s for period_s, _ in spectral]
            for key, chosen in columns.items():
                if chosen:
                    data = values[:, chosen]
                    file.create_dataset(f"{group}/{key}", data=data, compression=1, shuffle=True)
    with atomic_path(path) as partial:
        partial.write_bytes(content.getvalue())


def _tree(listing: pd.DataFrame, region: str, notes: str) -> str:
    root = ElementTree.Element("nrml", xmlns=_NRML)
    root.append(ElementTree.Comment("\n" + re.sub("-(?=-)", "- ", notes) + "\n  "))
    branches = ElementTree.SubElement(
        ElementTree.SubElement(root, "logicTree", logicTreeID="shakefit"),
        "logicTreeBranchSet",
        uncertaintyType="gmpeModel",
        branchSetID="bs1",
        applyToTectonicRegionType=region,
    )
    for number, (name, weight) in enumerate(
        zip(listing["file"], listing["weight"], strict=True), 1
    ):
        branch = ElementTree.SubElement(branches, "logicTreeBranch", branchID=f"b{number}")
        model = ElementTree.SubElement(branch, "uncertaintyModel")
        model.text = f'[GMPETable]\ngmpe_table = "{name}"'
        ElementTree.SubElement(branch, "uncertaintyWeight").text = f"{weight:.12g}"
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _notes(
    tables: ModelTables, leaves: Sequence[Leaf], errors: HazardErrors | None
) -> dict[str, str]:
    model, surface = tables.model, tables.surface
    site = "Rock. OpenQuake adds no site term, whatever its Vs30."
    sigma = "The root sum of squares of tau and phi"
    if surface:
        site = (
            f"The surface of zone {tables.zone}{', on a dwelling mound' * tables.on_mound} "
            f"({model.sources['amplification']}). Surface motion is not lognormal, so hazard from "
            f"this table is approximate. {errors}"
        )
        sigma += (
            f", as the nonlinear amplification passes it on {MATCHED_EPSILON:g} sigma above the "
            f"median{'' if model.amplification.branches else ', with the phi_S2S of the zone'}"
        )
    elif model.sigmas.phi_s2s is not None:
        sigma += ", with phi_S2S"
    smallest, largest = tables.magnitudes[[0, -1]]
    nearest_km, farthest_km = tables.distances_km[[0, -1]]
    notes = {
        "written by": f"shakefit {__version__}",
        "medians": f"{model.sources['medians']}; {model.medians.form.name} form. They are for the "
        "geometric mean of the horizontal components, in g and cm/s."
        + " PGA is Sa(0.01 s)."
        * (PGA not in tables.measures and model_measure(PGA) in tables.measures),
        "site": site,
        "sigma": " ".join(
            [f"{sigma}, from: {model.sources['sigmas']}.", *model.sigma_notes(surface=surface)]
        ).replace("`", ""),
        "range": f"The model holds for {model.description.valid} ({model.distance}), and the "
        "table extrapolates it where it reaches further.",
        "edges": f"Above M {largest:g} OpenQuake silently uses M {largest:g}, and below "
        f"M {smallest:g} it stops with an error. "
        + f"Nearer than {nearest_km:g} km it uses that distance. "
        * bool(nearest_km)
        + f"Beyond {farthest_km:g} km it silently gives no motion (1e-20), so set "
        "maximum_distance no higher. A period outside the table is an error. It reads only the "
        "total sigma, so calculations that need tau and phi apart cannot use the table.",
    }
    if model.description.weight_ramp:
        notes["weights"] = (
            "The model's weights change from M {:g} to {:g}, and OpenQuake's cannot. A leaf named "
            "A-to-B is branch A below that range and branch B above it, so that the fixed weights "
            "add up to the model's at every magnitude."
        ).format(*model.description.weight_ramp.magnitudes)
    if not all(leaf.weight for leaf in leaves):
        notes["variants"] = "A branch of no weight has tables, and is not in the logic tree."
    return notes
