"""What every plot is, and the shapes that it is drawn from."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup, escape
from numpy.typing import ArrayLike

from pmlr_core.arrays import Array
from pmlr_core.display.patch import Patch

from ..frames import EXACT, Frame

# Colours that follow the theme.
INK = "ink"
MUTED = "muted"
FAINT = "faint"
Shape = dict[str, Any]


class ChartAxis(NamedTuple):
    """With neither a label nor ticks, the axis is not drawn. A tick is a number, or a number and its text.

    An axis with `stops` counts places from 0, and those are the values that the places stand for.
    """

    label: str
    low: float
    high: float
    log: bool = False
    ticks: Sequence[float | tuple[float, str]] = ()
    stops: Sequence[float] = ()

    def changed(self, **changes: Any) -> dict[str, Any]:
        """For a frame, whose "x", "y" and "right" replace the axes of the plot."""
        axis = self._replace(**changes)._asdict()
        axis[EXACT] = axis.pop("stops")
        return axis


def evenly_spaced(label: str, values: Sequence[float]) -> ChartAxis:
    """Each value has its own tick, so a penalty of 0 is drawn as 0."""
    ticks = [(place, re.sub(r"^0\.", ".", f"{value:g}")) for place, value in enumerate(values)]
    return ChartAxis(label, -0.5, len(values) - 0.5, ticks=ticks, stops=values)


class Plot:
    """A card on a page. The server says what is in it, and the browser draws that.

    `title` and `help` may hold $TeX$, and `short` names the plot on a button. A sentence that says what
    is seen belongs in the "caption" of the frame, where the result makes it; `caption` is for one that
    holds for every result.

    `depends` names the attributes of the result that the drawing depends on: while they stay the same,
    `update` is not called and nothing is sent.
    """

    name = title = short = caption = help = ""
    depends: tuple[str, ...] = ()
    # What draws it in the browser: "table", "chart", "sky" or, for a plug-in, "holoviews".
    kind = "table"
    # Whether it is drawn again, more finely, in the patch that the browser has zoomed to.
    zooms = False
    # The settings that a click, a drag or an arrow key on the plot sets.
    moves: tuple[str, ...] | None = None
    # Whether a click on it asks the page's action "pick".
    picks = False
    # Whether it still follows a moving hand when the server is too busy to draw every plot.
    is_foremost = False
    # Whether a plug-in brought it, so that no template can know its name.
    is_added = False

    def key(self, result: Any) -> object:
        return tuple(getattr(result, name) for name in self.depends)

    def is_slow(self, result: Any) -> bool:
        """If so, it is drawn when the sliders rest."""
        return False

    def update(self, result: Any) -> Frame | None:
        """None hides the plot."""
        raise NotImplementedError

    def draw(self, result: Any, patch: Patch | None) -> Frame | None:
        return self.update(result)


def problem(message: str) -> Frame:
    """The frame of a card that says why it cannot show its plot, while the page's others show theirs."""
    return {"problem": message, "caption": ""}


def with_added(plots: Iterable[Plot], added: Iterable[Plot]) -> list[Plot]:
    """A plug-in's plot whose name is taken gets "own_" before it."""
    named = {plot.name: plot for plot in plots}
    for plot in added:
        while plot.name in named or plot.name.startswith("pinned_"):
            plot.name = f"own_{plot.name}"
        plot.is_added = True
        named[plot.name] = plot
    return list(named.values())


class Chart(Plot):
    """Its frame holds lists of "images", "bands", "lines", "points" and "labels", drawn in that order.

    Where the canvas squeezes several charts into one, the frame's `EXACT` holds those, by their names.
    That of a line holds further values at its points, by their labels.
    """

    kind = "chart"
    x = y = ChartAxis("", 0, 1)
    # Whether a unit is as long across as it is upwards.
    is_square = False

    def draw(self, result: Any, patch: Patch | None) -> Frame | None:
        if (frame := self.update(result)) is None:
            return None
        return {"x": self.x.changed(), "y": self.y.changed(), "square": self.is_square} | frame


def line(
    x: ArrayLike, y: ArrayLike, colour: str, width: float = 2, dash: Sequence[int] = (), label: str = ""
) -> Shape:
    """A `label` puts the line in the legend, once however many lines have it."""
    return {"x": x, "y": y, "colour": colour, "width": width, "dash": dash, "label": label}


def band(x: ArrayLike, y: ArrayLike, colour: str, opacity: float = 0.16, of: str = "") -> Shape:
    """A translucent polygon. It is muted with the line whose label is `of`."""
    return {"x": x, "y": y, "colour": colour, "opacity": opacity, "of": of}


def cells(x: ArrayLike, y: ArrayLike, values: Array, label: str, top: float) -> Shape:
    """An image of `values` (y, x), given the middles of its cells. The colours run from 0 to `top`."""
    return {"x": x, "y": y, "values": values, "label": label, "top": top}


def on_canvas(image: Shape, box: Sequence[float], repeats: int = 1) -> Shape:
    """`cells` as 256 levels in a box (left, bottom, width, height), each `repeats` points wide and high."""
    levels = np.minimum(image["values"] * (255 / image["top"]) + 0.5, 255).astype(np.uint8)
    levels = levels.repeat(repeats, axis=0).repeat(repeats, axis=1)
    return {"levels": levels.ravel(), "shape": levels.shape, "box": box, EXACT: image}


def points(
    x: ArrayLike, y: ArrayLike, colour: str, size: float = 6, marker: str = "circle", label: str = ""
) -> Shape:
    return {"x": x, "y": y, "colour": colour, "size": size, "marker": marker, "label": label}


def text(x: float, y: float, words: str, colour: str = MUTED, align: str = "center") -> Shape:
    return {"x": x, "y": y, "text": words, "colour": colour, "align": align}


class TableHtml(Markup):
    """The HTML of a table, which keeps the text of its cells."""

    titles: Sequence[str]
    rows: list[Sequence[str]]

    def followed_by(self, html: Markup) -> "TableHtml":
        longer = TableHtml(self + html)
        longer.titles = self.titles
        longer.rows = self.rows
        return longer


def table(titles: Sequence[str], rows: Iterable[tuple[str, Sequence[str]]]) -> TableHtml:
    """Each row has a colour and its cells, which are escaped."""
    rows = list(rows)
    head = "".join(f'<th scope="col">{escape(title)}</th>' for title in titles)
    body = "".join(_table_row(colour, *cells) for colour, cells in rows)
    html = TableHtml(f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>")
    html.titles = titles
    html.rows = [texts for _, texts in rows]
    return html


def _table_row(colour: str, first: str, *rest: str) -> str:
    swatch = f'<i class="swatch" style="background:{escape(colour)}"></i>'
    cells = "".join(f"<td>{escape(cell)}</td>" for cell in rest)
    return f'<tr><th scope="row">{swatch}{escape(first)}</th>{cells}</tr>'
