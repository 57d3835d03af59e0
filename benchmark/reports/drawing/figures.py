"""Matplotlib figures that show users' text as text, and need no display."""

import contextlib
import io
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from ....instances.formats.files import PathLike, write_file
from .fonts import add_fonts, warn_of_boxes, without_font_warnings

# Okabe and Ito's colours, which people with colour blindness can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "os^Dv<P"
_CHARACTERS_PER_INCH = 14
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.alpha": 0.25,
    "font.size": 9.5,
    "pdf.fonttype": 42,  # TrueType; publishers refuse Type 3 fonts
    "svg.hashsalt": "lrpbench",
}


@contextlib.contextmanager
def new_figure(width: float = 7.0, height: float = 4.2) -> Iterator[Figure]:
    with matplotlib.rc_context(_STYLE), without_font_warnings():
        yield Figure((width, height), layout="constrained")


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def part_colour(index: int) -> str:
    """For stacked bars, which have no markers to tell like colours apart."""
    return (*_COLOURS, "#7b3294", "#8c510a")[index]


def look(index: int) -> dict[str, Any]:
    """Colour and marker of the `index`th series."""
    return {
        "color": colour(index),
        "marker": _MARKERS[(index + index // len(_COLOURS)) % len(_MARKERS)],
    }


def add_legend(
    figure: Figure,
    handles: Sequence[Any],
    labels: Sequence[str],
    remarks: Mapping[str, str] | None = None,
) -> None:
    """A label's remark is never cut short."""
    # The space keeps Matplotlib from hiding a label that begins with an underscore.
    shown = [
        f" {label if len(label) <= 40 else label[:37] + '...'}{(remarks or {}).get(label, '')}"
        for label in labels
    ]
    fitting = int(_CHARACTERS_PER_INCH * figure.get_figwidth()) // (8 + max(map(len, shown)))
    columns = max(1, min(4, len(shown), fitting))
    figure.legend(handles, shown, loc="outside lower center", ncols=columns, frameon=False)


def use_log_scale(axis: Any, sparse: bool = False) -> None:
    """With plain numbers: the usual tick labels are mathematics, which is switched off."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    low, high = axis.get_view_interval()
    axis.set_major_locator(
        LogLocator(subs=(1, 2, 5) if high < (10 if sparse else 300) * low else (1,))
    )
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def picture(figure: Figure, kind: str) -> bytes:
    output = io.BytesIO()
    with matplotlib.rc_context(_STYLE), without_font_warnings():
        if missing := add_fonts(figure):
            warn_of_boxes("".join(sorted(missing)))
        figure.savefig(
            output, format=kind, dpi=140, metadata={"Date": None} if kind == "svg" else None
        )
    return output.getvalue()


def save_figure(figure: Figure, path: PathLike) -> None:
    write_file(path, picture(figure, Path(path).suffix[1:].lower()))
