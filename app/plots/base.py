"""What every plot is, and the shapes that it is drawn from."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from bokeh import models
from bokeh.model import Model
from markupsafe import Markup
from numpy.typing import ArrayLike

from ..frames import Frame

# Colours that follow the theme.
INK, MUTED, FAINT = "ink", "muted", "faint"
Shape = dict[str, Any]


class Axis(NamedTuple):
    """With no label the axis is not drawn."""

    label: str
    low: float
    high: float
    log: bool = False
    ticks: tuple[float, ...] = ()


class Plot:
    """`title`, `caption` and `help` may hold $TeX$.

    `depends` names the attributes of the result that the drawing depends on: while they stay the same,
    `update` is not called and nothing is sent.
    """

    name = title = caption = help = ""
    depends: tuple[str, ...] = ()
    # Width over height, where that must be kept.
    aspect: float | None = None
    # The settings that a click, a drag or an arrow key on the plot sets.
    moves: tuple[str, str] | None = None

    def key(self, result: Any) -> object:
        return [getattr(result, name) for name in self.depends]

    def model(self) -> Model | None:
        return None

    def update(self, result: Any) -> Frame | None:
        """None hides the plot."""
        raise NotImplementedError


class Chart(Plot):
    """A Bokeh plot, to which the browser adds a glyph and a data source for each of the `layers`."""

    x, y = Axis("", 0, 1), Axis("", 0, 1)
    layers: tuple[str, ...] = ("lines",)

    def model(self) -> Model:
        plot = models.Plot(
            name=self.name,
            x_range=models.Range1d(start=self.x.low, end=self.x.high),
            y_range=models.Range1d(start=self.y.low, end=self.y.high),
            x_scale=models.LogScale() if self.x.log else models.LinearScale(),
            y_scale=models.LogScale() if self.y.log else models.LinearScale(),
            title=None,
            tags=list(self.layers),
        )
        for dimension, (axis, side) in enumerate([(self.x, "below"), (self.y, "left")]):
            if axis.label:
                drawn = (models.LogAxis if axis.log else models.LinearAxis)(axis_label=axis.label)
                if axis.ticks:
                    drawn.update(ticker=list(axis.ticks), formatter=models.BasicTickFormatter())
                plot.add_layout(drawn, side)  # type: ignore[arg-type]
                plot.add_layout(models.Grid(dimension=dimension, axis=drawn))  # type: ignore[arg-type]
        return styled(plot)


def styled(plot: Any) -> Model:
    """Colours of axes and grids come from the style sheet."""
    plot.update(
        sizing_mode="stretch_both",
        width=None,
        height=None,
        toolbar_location=None,
        background_fill_color=None,
        border_fill_color=None,
        outline_line_color=None,
        min_border=0,
    )
    for axis in (*plot.below, *plot.left):
        plot.update(min_border_top=8, min_border_right=14)
        axis.update(
            axis_label_text_font_style="normal",
            axis_label_text_font_size="13px",
            major_label_text_font_size="12px",
            minor_tick_line_color=None,
            major_tick_in=0,
        )
    return plot


def line(
    x: ArrayLike, y: ArrayLike, colour: str, width: float = 2, dash: Sequence[int] = (), label: str = ""
) -> Shape:
    """A `label` puts the line in the legend."""
    return {"x": x, "y": y, "colour": colour, "width": width, "dash": dash, "label": label}


def band(x: ArrayLike, y: ArrayLike, colour: str) -> Shape:
    """A translucent polygon."""
    return {"x": x, "y": y, "colour": colour}


def points(
    x: ArrayLike, y: ArrayLike, colour: str, size: float = 6, marker: str = "circle", label: str = ""
) -> Shape:
    return {"x": x, "y": y, "colour": colour, "size": size, "marker": marker, "label": label}


def text(x: float, y: float, words: str, colour: str = MUTED, align: str = "center") -> Shape:
    return {"x": x, "y": y, "text": words, "colour": colour, "align": align}


def table(titles: Sequence[str], rows: Iterable[tuple[str, Sequence[str]]]) -> Markup:
    """Each row has a colour and its cells, which are escaped."""
    head = Markup().join(Markup('<th scope="col">{}</th>').format(title) for title in titles)
    body = Markup().join(
        Markup('<tr><th scope="row"><i class="swatch" style="background:{}"></i>{}</th>{}</tr>').format(
            colour, first, Markup().join(Markup("<td>{}</td>").format(cell) for cell in rest)
        )
        for colour, (first, *rest) in rows
    )
    return Markup("<table><thead><tr>{}</tr></thead><tbody>{}</tbody></table>").format(head, body)


def rounded(value: float) -> str:
    """Three or four significant figures, as a person would write them."""
    if value == float("inf"):
        return "∞"
    if abs(value) >= 1e6:
        mantissa, power = f"{value:.1e}".split("e+")
        return f"{mantissa}×10{str(int(power)).translate(str.maketrans('0123456789', '⁰¹²³⁴⁵⁶⁷⁸⁹'))}"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
