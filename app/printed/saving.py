"""The look of printed figures, and their bytes."""

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pmlr_core import InputError

FORMATS = "png", "svg", "pdf"


def new_figure(width: float, height: float) -> Figure:
    """In inches. It belongs to no window, so threads may draw side by side."""
    return Figure((width, height), layout="constrained")


def tidy(axes: Axes, x_label: str, y_label: str, title: str = "") -> None:
    axes.set(xlabel=x_label, ylabel=y_label, title=title)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def format_of(path: Path) -> str:
    if (kind := path.suffix[1:].lower()) not in FORMATS:
        raise InputError(f"Cannot tell the format of {path}. End its name in .png, .svg or .pdf.")
    return kind


def figure_bytes(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=str(kind), dpi=dpi)
    return content.getvalue()
