"""The command tree. Commands attach themselves to these groups."""

from functools import cache
from typing import Any

import typer


def _group(help_text: str) -> typer.Typer:
    return typer.Typer(
        help=help_text,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )


app = _group("Stochastic ground-motion simulation, inversion, calibration and hazard.")
records = _group("Read, fetch and process recordings.")
calibrate = _group("Calibrate stress, kappa0 and rock amplification.")
data = _group("Get the official Groningen coefficient files.")
site = _group("Site response of soil profiles.")
hazard = _group("Catalogues, seismicity models and seismic hazard.")
export = _group("Hand a ground-motion model to another program.")

app.add_typer(records, name="records")
app.add_typer(calibrate, name="calibrate")
app.add_typer(data, name="data")
app.add_typer(site, name="site")
app.add_typer(hazard, name="hazard")
app.add_typer(export, name="export")


@cache
def command_line() -> Any:
    """The commands that are registered by now, built once: it takes a tenth of a second."""
    return typer.main.get_command(app)
