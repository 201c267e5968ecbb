"""Any HoloViews object as Bokeh's JSON, fitted to a card. `explore/plugin_cards.js` embeds it."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
from bokeh import models
from bokeh.models.annotations.labels import Title
from bokeh.models.annotations.legends import ColorBar, Legend
from bokeh.models.widgets.tables import DataTable

from ..plots.base import FAINT, INK, MUTED
from .enlarged import as_json, text_look
from .options import LOCK, THEMES


def in_card(make_view: Callable[[], Any], theme: str, type_size: int) -> str:
    """It takes the size of the card and the page's colours. All else stays as its author has it."""
    with LOCK:
        view = make_view()
        if not isinstance(view, hv.core.Dimensioned):
            raise TypeError(f"it returned {type(view).__name__}, which is no HoloViews object")
        root = hv.render(view, backend="bokeh")
    colours = THEMES[theme]
    for model in root.references():
        if isinstance(model, models.Plot | models.GridPlot | models.FlexBox | DataTable | models.Tabs):
            model.update(width=None, height=None, sizing_mode="stretch_both")
        match model:
            case models.Plot():
                model.update(border_fill_color=None, background_fill_color=None, outline_line_color=None)
                # No page loads Bokeh's WebGL.
                model.output_backend = "canvas"
            case models.Toolbar():
                # Or the wheel would no longer scroll the page.
                model.update(logo=None, active_scroll=None)
            case DataTable():
                # Its rows are white in either theme.
                model.styles = {"color": THEMES["light"][INK]}
            case Title():
                model.text_color = colours[INK]
            case models.Axis():
                model.update(**text_look("axis_label", colours[INK], type_size))
                model.update(**text_look("major_label", colours[MUTED], type_size))
                model.update(axis_line_color=colours[FAINT], major_tick_line_color=colours[FAINT])
                model.minor_tick_line_color = None
            case Legend():
                model.update(**text_look("label", colours[INK], type_size))
                model.update(background_fill_color=None, border_line_color=None)
            case ColorBar():
                model.update(**text_look("major_label", colours[MUTED], type_size))
                model.update(title_text_color=colours[INK], background_fill_color=None)
    return as_json(root)
