"""A chart's view as Bokeh's JSON, fitted to an enlarged card. `later/bokeh_chart.js` embeds it."""

import json
import re
from collections import defaultdict
from html import escape
from typing import Any

import holoviews as hv
import numpy as np
from bokeh import models
from bokeh.embed import json_item
from bokeh.models.annotations.legends import ColorBar, Legend, LegendItem

from pmlr_core.arrays import Array

from ..frames import EXACT, Frame
from ..plots.base import INK, MUTED
from .charts import chart_view
from .options import LOCK, THEMES, dimension

# Those of theme.css.
_FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, Helvetica, Arial, sans-serif'
_GRID = {"light": "#e9ecf0", "dark": "#29313d"}
# A frame gives the sizes of lines and marks for type of this size, and they grow with it.
_USUAL_TYPE = 12
# In sizes of type: how wide a curve is to the pointer, and how high the x axis and the legend are together.
_REACH = 0.9
_FOOT = 4.6
_MOST_CELLS_AS_BOXES = 1000
_LEGEND_CSS = """
.bk-grid { display: flex; flex-wrap: wrap; gap: 0 0.9em; max-width: 85cqw; }
.bk-item.bk-inactive { opacity: 0.4; }
"""
_TOOLBAR_CSS = ":host { --button-width: %(size)dpx; --button-height: %(size)dpx; }"
_ID = re.compile(r'(?<="id": ")p\d+')


def for_bokeh(frame: Frame, theme: str, type_size: int) -> Frame:
    """The "item" holds no curves' "columns", so while it stays the same the browser need only put those in.

    "axes" are those of the frame, by the names of their ranges. The browser chooses their ticks.
    """
    with LOCK:
        view = chart_view(frame, theme=theme)
        overlays = list(view) if isinstance(view, hv.Layout) else [view]
        figures = [hv.render(overlay, backend="bokeh") for overlay in overlays]
    rows = frame.get(EXACT, {"": frame})
    axes = {"x": frame["x"]}
    x_range = _range_of(frame["x"], "x")
    for number, (figure, (name, row)) in enumerate(zip(figures, rows.items(), strict=True)):
        y_name = f"row {number}" if name else "y"
        axes[y_name] = row["y"]
        figure.update(x_range=x_range, y_range=_range_of(row["y"], y_name), name=f"figure {number}")
        if name:
            unit = dimension(row["y"]["label"]).unit
            figure.yaxis.axis_label = f"{name} ({unit})" if unit else name
        figure.xaxis.visible = figure is figures[-1]
        _style(figure, theme, type_size)
        _scale_glyphs(figure, type_size)
        for image in row.get("images", ()):
            _paint_as_image(figure, image[EXACT]["values"])
        _give_tools(figure, type_size, "width" if name else "both")
    _gather_legend(figures, theme, type_size)
    root = _stacked(figures, type_size)
    columns = _take_columns(figures)
    return {"item": as_json(root).encode(), "columns": columns, "axes": axes}


def _range_of(axis: dict[str, Any], name: str) -> models.Range1d:
    low, high = float(axis["low"]), float(axis["high"])
    return models.Range1d(start=low, end=high, reset_start=low, reset_end=high, bounds=(low, high), name=name)


def text_look(prefix: str, colour: str, type_size: int) -> dict[str, Any]:
    look = {"font": _FONT, "font_size": f"{type_size}px", "font_style": "normal", "color": colour}
    return {f"{prefix}_text_{name}": value for name, value in look.items()}


def _style(figure: Any, theme: str, type_size: int) -> None:
    """As the canvas draws it."""
    colours = THEMES[theme]
    figure.update(title=None, background_fill_color=None, border_fill_color=None, outline_line_color=None)
    figure.update(width=None, height=None, sizing_mode="stretch_both", output_backend="canvas")
    figure.update(min_border=0, min_border_top=type_size // 2, min_border_right=type_size)
    figure.lod_threshold = None  # or a drag would thin the curves out
    figure.right = [part for part in figure.right if not isinstance(part, ColorBar)]
    for axis, grid in (figure.xaxis[0], figure.xgrid[0]), (figure.yaxis[0], figure.ygrid[0]):
        axis.update(**text_look("axis_label", colours[INK], type_size))
        axis.update(**text_look("major_label", colours[MUTED], type_size))
        axis.update(axis_line_color=None, major_tick_line_color=None, minor_tick_line_color=None)
        axis.update(major_tick_out=0, major_label_standoff=type_size // 3, major_label_overrides={})
        axis.major_label_policy = models.NoOverlap(min_distance=type_size // 4)
        axis.ticker = grid.ticker = models.FixedTicker()
        grid.update(grid_line_color=_GRID[theme], grid_line_width=type_size / _USUAL_TYPE)


def _scale_glyphs(figure: Any, type_size: int) -> None:
    unit = type_size / _USUAL_TYPE
    for renderer in figure.renderers:
        # Nothing is ever selected.
        renderer.update(selection_glyph=None, nonselection_glyph=None, hover_glyph=None)
        for glyph in renderer.glyph, renderer.muted_glyph:
            match type(glyph):
                case models.Line:
                    glyph.line_width *= unit
                    glyph.line_dash = [round(length * unit) for length in glyph.line_dash]
                case models.Scatter:
                    glyph.size = getattr(glyph.size, "value", glyph.size) * unit
                case models.Text:
                    glyph.update(text_font={"value": _FONT}, text_font_size=f"{type_size}px")


def _paint_as_image(figure: Any, values: Array) -> None:
    """Many boxes are slow to paint, and show seams. They stay for the hover, which errs on a log image."""
    if values.size <= _MOST_CELLS_AS_BOXES:
        return
    (mesh,) = (renderer for renderer in figure.renderers if isinstance(renderer.glyph, models.Quad))
    edges = mesh.data_source.data
    left, bottom = float(edges["left"].min()), float(edges["bottom"].min())
    width, height = float(edges["right"].max()) - left, float(edges["top"].max()) - bottom
    colours = mesh.glyph.fill_color.transform
    glyph = models.Image(x=left, y=bottom, dw=width, dh=height, color_mapper=colours)
    figure.add_glyph(models.ColumnDataSource({"image": [values.astype(np.float32)]}), glyph, level="image")
    mesh.glyph.update(fill_color=None, line_color=None)
    figure.grid.visible = False


def _tip(rows: list[tuple[str, str]]) -> str:
    """As HTML, which takes the page's colours. A row with no name is the curve's label."""
    lines = (
        f"{escape(name)}: {field}{{%.4g}}" if name else f"<b>{escape(field)}</b>" for name, field in rows
    )
    return "<br>".join(lines)


def _give_tools(figure: Any, type_size: int, dimensions: Any) -> None:
    hovers: list[Any] = [tool for tool in figure.tools if isinstance(tool, models.HoverTool)]
    for hover in hovers:
        hover.formatters = {field: "printf" for name, field in hover.tooltips if name}
        hover.update(tooltips=_tip(hover.tooltips), visible=False, muted_policy="ignore", show_arrow=False)
        hover.update(line_policy="nearest", limit=1)
        in_order = sorted(hover.renderers, key=figure.renderers.index)
        hover.renderers = [_within_reach(figure, renderer, type_size) for renderer in in_order]
    box = models.BoxZoomTool(dimensions=dimensions)
    box.overlay.update(fill_alpha=0.25, line_color=THEMES["light"][MUTED])
    wheel = models.WheelZoomTool(dimensions=dimensions, maintain_focus=False)
    tools = [box, models.PanTool(dimensions=dimensions), wheel, models.ResetTool(), *hovers]
    figure.toolbar_location = None
    figure.toolbar = models.Toolbar(tools=tools, active_drag=box, active_scroll=wheel)


def _within_reach(figure: Any, renderer: Any, type_size: int) -> Any:
    """Bokeh's hover must hit the very line, so it gets a broad one that is not seen."""
    if not isinstance(renderer.glyph, models.Line):
        return renderer
    unseen = renderer.glyph.clone(line_alpha=0, line_width=_REACH * type_size, line_dash=[])
    broad = figure.add_glyph(renderer.data_source, unseen)
    for item in figure.select(type=LegendItem):
        if renderer in item.renderers:
            item.renderers = [*item.renderers, broad]
    return broad


def _gather_legend(figures: list[Any], theme: str, type_size: int) -> None:
    """One legend under the last row, which mutes a curve in all rows."""
    renderers: dict[str, list[Any]] = defaultdict(list)
    for figure in figures:
        for legend in list(figure.legend):
            for item in legend.items:
                renderers[item.label.value] += sorted(item.renderers, key=figure.renderers.index)
            for side in figure.center, figure.right:
                if legend in side:
                    side.remove(legend)
    last = figures[-1]
    for alike in renderers.values():
        # A legend draws its swatches from the curves of its own row.
        if not any(renderer in last.renderers for renderer in alike):
            empty = models.ColumnDataSource({name: np.array([np.nan]) for name in alike[0].data_source.data})
            alike.append(last.add_glyph(empty, alike[0].glyph))
    items = [LegendItem(label={"value": label}, renderers=alike) for label, alike in renderers.items()]
    legend = Legend(items=items, name="legend", click_policy="mute", stylesheets=[_LEGEND_CSS])
    legend.update(
        orientation="horizontal",
        location="left",
        margin=0,
        **text_look("label", THEMES[theme][INK], type_size),
    )
    legend.update(
        glyph_width=round(1.8 * type_size), glyph_height=type_size, label_height=round(1.5 * type_size)
    )
    legend.update(background_fill_color=None, border_line_color=None, inactive_fill_alpha=0)
    last.add_layout(legend, "below")


def _stacked(figures: list[Any], type_size: int) -> Any:
    """The rows are equally high, and have one toolbar."""
    figures[-1].styles = {"flex-basis": f"{_FOOT * type_size}px"}
    column = models.Column(children=figures, sizing_mode="stretch_both")
    # Bokeh's `gridplot` would do this too, but in an order that differs each time.
    shown = ([tool for tool in figure.tools if tool.visible] for figure in figures)
    tools: list[Any] = [models.ToolProxy(tools=list(alike)) for alike in zip(*shown, strict=True)]
    box, _, wheel, _ = tools
    toolbar = models.Toolbar(tools=tools, active_drag=box, active_scroll=wheel, logo=None)
    toolbar.stylesheets = [_TOOLBAR_CSS % {"size": max(2.2 * type_size, 30)}]
    return models.GridPlot(
        children=[(column, 0, 0)], toolbar=toolbar, toolbar_location="right", sizing_mode="stretch_both"
    )


def _take_columns(figures: list[Any]) -> dict[str, Frame]:
    """Empties the sources whose columns a frame can carry, and gives those by the sources' new names."""
    sources = dict.fromkeys(renderer.data_source for figure in figures for renderer in figure.renderers)
    taken = {}
    for number, source in enumerate(sources):
        if all(isinstance(column, np.ndarray) and column.ndim == 1 for column in source.data.values()):
            source.name = f"source {number}"
            taken[source.name] = {
                name: column if column.dtype.kind in "fiu" else column.tolist()
                for name, column in source.data.items()
            }
            source.data = {name: [] for name in source.data}
    return taken


def as_json(root: Any) -> str:
    """Equal charts give equal texts."""
    for model in root.references():
        model.tags = []
    item: Any = json_item(root)
    item["doc"].pop("defs", None)  # of Panel's models, which the chart does not use
    ids: dict[str, str] = {}
    text = json.dumps(item["doc"])
    return _ID.sub(lambda found: ids.setdefault(found[0], f"chart{len(ids)}"), text)
