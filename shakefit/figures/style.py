"""The look that all figures share, and how they are saved."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib import rc_context, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from shakefit.files.atomic import atomic_path

# Okabe and Ito's palette, which stays distinct under colour blindness.
COLOURS = ("#0072B2", "#009E73", "#E69F00", "#D55E00", "#CC79A7", "#56B4E9", "#000000")
GREY = "#777777"


def colour(index: int) -> str:
    """The palette's colours, repeating."""
    return COLOURS[index % len(COLOURS)]


def literal(name: object) -> str:
    """A user's name as a label that matplotlib will not read as mathematics."""
    return str(name).replace("$", r"\$")


class ResultFigure(Figure):
    """A figure that pyplot does not hold, and that still shows in a notebook or a window."""

    def draw(self, renderer: Any) -> None:
        for panel in self.axes:
            _label_plainly(panel.xaxis)
            _label_plainly(panel.yaxis)
        super().draw(renderer)

    def show(self, warn: bool = True) -> None:
        """Hand the figure to pyplot, and show it."""
        from matplotlib import pyplot

        if self.canvas.manager is None:
            manager = pyplot.figure(figsize=tuple(self.get_size_inches())).canvas.manager
            assert manager is not None
            manager.canvas.figure = self
            self.set_canvas(manager.canvas)
        pyplot.show()

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()


def one_panel(ax: Axes | None, size: tuple[float, float] | None = None) -> tuple[Figure, Axes]:
    """The caller's axes and their figure, or else new ones."""
    if ax is None:
        return new_figure(size=size)
    return ax.figure.figure, ax


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] | None = None, **subplots: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, without pyplot's global state."""
    figure = ResultFigure(
        figsize=size or (1 + 3.8 * columns, 0.6 + 3.1 * rows), layout="constrained"
    )
    axes = figure.subplots(rows, columns, **subplots)
    for panel in figure.axes:
        panel.set_prop_cycle(color=list(COLOURS))
        panel.grid(alpha=0.25, linewidth=0.6)
        panel.set_axisbelow(True)
    return figure, axes


def _label_plainly(axis: Axis) -> None:
    """Give a short log axis plain numbers: matplotlib's "3 x 10^0" labels run into each other."""
    if not isinstance(axis.get_major_formatter(), ticker.LogFormatter):
        return
    low, high = sorted(axis.get_view_interval())
    if low < 1e-4 or high > 1e5:
        return
    if high < 4 * low:
        axis.set_major_locator(ticker.MaxNLocator(5))
    else:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,)))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def _settle_layout(figure: Figure) -> None:
    """Lay the figure out once, without its unlabelled minor ticks, which are slow."""
    axes = [axis for panel in figure.axes for axis in (panel.xaxis, panel.yaxis)]
    for axis in axes:
        _label_plainly(axis)
    minor = {axis: axis.get_minor_locator() for axis in axes if not _labels_minor_ticks(axis)}
    for axis in minor:
        axis.set_minor_locator(ticker.NullLocator())
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    for axis, locator in minor.items():
        axis.set_minor_locator(locator)
    # With any engine, even "none", matplotlib would draw the figure twice.
    figure.set_layout_engine(None)


def _labels_minor_ticks(axis: Axis) -> bool:
    return any(axis.get_minor_formatter().format_ticks(list(axis.get_minorticklocs())))


# The user's own settings could bring back another layout engine, which colour bars refuse.
@rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False})
def save_figure(figure: Figure, stem: Path, formats: Sequence[str] = ("png",)) -> None:
    """Write `stem` plus each format's extension."""
    _settle_layout(figure)
    for extension in formats:
        quick: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if extension == "png" else {}
        with atomic_path(stem.with_name(f"{stem.name}.{extension}")) as partial:
            figure.savefig(partial, format=extension, dpi=130, **quick)
