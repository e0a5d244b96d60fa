"""Assemble the commands."""

import importlib
import pkgutil
import sys
from typing import Annotated

import typer

from shakefit import __version__
from shakefit.cli import commands
from shakefit.cli.groups import app, command_line
from shakefit.cli.messages import plain_messages

for _module in pkgutil.iter_modules(commands.__path__):
    importlib.import_module(f"{commands.__name__}.{_module.name}")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"shakefit {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Stochastic ground-motion simulation, inversion, calibration and hazard."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Bad input exits with status 2."""
    with plain_messages(sys.argv[1:] if arguments is None else arguments):
        command_line()(arguments, prog_name="shakefit")
