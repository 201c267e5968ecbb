"""Views on a printed page: HoloViews draws each into its place in a matplotlib figure."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import holoviews as hv
import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pmlr_core import InputError

from .options import FONTS, LOCK, Options, titled

FORMATS = "png", "svg", "pdf"
_BENEATH: Options = {"location": "bottom", "shrink": 0.7, "aspect": 30, "pad": 0.02}
_TYPE_SIZES = {"title": 12, "labels": 10, "ticks": 9}


@contextmanager
def new_figure(width: float, height: float) -> Iterator[Figure]:
    """In inches. It belongs to no window, and no other thread draws until it is filled."""
    with LOCK, matplotlib.rc_context(FONTS):  # type: ignore[arg-type]
        yield Figure((width, height), layout="constrained")


def draw(view: hv.Overlay, axes: Axes, title: str, **options: Any) -> None:
    """A chart fills its `axes`, and a sky map or a polar plot keeps its shape. The view is changed."""
    has_shape = _options_of(view).get("xaxis", True) is None
    # HoloViews puts a colour bar at a fixed place, for which the page's layout would leave no room.
    with_bars = [one for one in view if _options_of(one).get("colorbar")]
    for image in with_bars:
        image.opts(backend="matplotlib", colorbar=False)
    usual = {"aspect": "equal" if has_shape else "auto", "fontsize": _TYPE_SIZES}
    view.opts(backend="matplotlib", **usual | titled(title)[1] | options)
    hv.Store.renderers["matplotlib"].get_plot(view, fig=axes.figure.figure, axis=axes)
    # A short logarithmic axis would add labels of its own between the ticks.
    axes.tick_params(which="minor", labelbottom=False, labelleft=False)
    if not has_shape and not with_bars:
        axes.grid(alpha=0.25)
    for image in with_bars:
        place = _BENEATH if has_shape else {}
        painted, *_ = axes.images or axes.collections
        axes.figure.colorbar(painted, ax=axes, label=_options_of(image)["clabel"], **place)


def without(view: hv.Overlay, *labels: str) -> hv.Overlay:
    return view.clone([one for one in view if one.label not in labels])


def _options_of(view: Any) -> Options:
    return view.opts.get(backend="matplotlib").kwargs


def format_of(path: Path) -> str:
    if (kind := path.suffix[1:].lower()) not in FORMATS:
        raise InputError(f"Cannot tell the format of {path}. End its name in .png, .svg or .pdf.")
    return kind


def figure_bytes(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    content = io.BytesIO()
    with LOCK:
        figure.savefig(content, format=str(kind), dpi=dpi)
    return content.getvalue()
