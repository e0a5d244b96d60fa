"""`shakefit export openquake`."""

from pathlib import Path
from typing import Annotated

import typer

from shakefit.cli.groups import export
from shakefit.cli.model_options import Coefficients
from shakefit.cli.options import Out, Overwrite, Supplements
from shakefit.cli.progress import progress_display
from shakefit.errors import InputError
from shakefit.gmm.openquake import DEFAULT_TECTONIC_REGION


@export.command()
def openquake(
    out: Out,
    refit: Annotated[
        Path | None,
        typer.Argument(metavar="REFIT", help="The folder of a refit, or of official files."),
    ] = None,
    supplements: Supplements = None,
    coefficients: Coefficients = None,
    zone: Annotated[
        int | None, typer.Option(help="Motions at the surface of this zone. Default: on rock.")
    ] = None,
    dwelling_mound: Annotated[
        bool, typer.Option("--dwelling-mound", help="Add V7's term for a dwelling mound.")
    ] = False,
    tectonic_region: Annotated[
        str, typer.Option(help="That of the sources to which the tree applies.")
    ] = DEFAULT_TECTONIC_REGION,
    overwrite: Overwrite = False,
) -> None:
    """Write a model as OpenQuake's ground-motion tables, with their logic tree."""
    from shakefit.api.openquake import export_openquake

    layers = [*([refit] if refit else []), *(coefficients or [])]
    if not (layers or supplements):
        raise InputError("Name the model: the folder of a refit, or of official files.")
    with progress_display() as progress:
        leaves = export_openquake(
            layers,
            out,
            supplements=supplements,
            zone=zone,
            dwelling_mound=dwelling_mound,
            tectonic_region=tectonic_region,
            overwrite=overwrite,
            progress=progress,
        )
    tables = f"{len(leaves)} table{'s' * (len(leaves) > 1)}"
    print(f"Wrote {tables} and the logic tree to {out}. README.txt gives their limits.")
