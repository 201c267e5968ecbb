"""Puts a page's widgets and plots into its HTML template."""

import json
import re
from functools import cache
from typing import TYPE_CHECKING, Any

import jinja2
from bokeh import models, palettes
from bokeh.document import Document
from bokeh.model import Model

import pmlr_assets

if TYPE_CHECKING:
    from .base import Page

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(pmlr_assets.FOLDER / "templates"),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
)
# Panel lists these for every page, and the browser would spend time on each.
_UNUSED_SCRIPTS = re.compile(r"<script[^>]*(bokeh-gl|es-module-shims|-preview)[^>]*></script>")
_TEMPLATES.filters["needed_scripts"] = lambda scripts: _UNUSED_SCRIPTS.sub("", scripts)
PAGES = {
    "explore": ("./", "Explore"),
    "events": ("events", "Events"),
    "study": ("study", "Study"),
    "learn": ("learn", "Learn"),
}


def arrange(page: "Page", bridge: Model, drop_zones: dict[str, Any], variables: dict[str, Any]) -> None:
    """Every widget and plot is a root of its own, so that a change in one lays out no other."""
    document, style = page.document, models.InlineStyleSheet(css=_widget_style())
    widgets: list[Any] = [widget for control in page.controls.values() for widget in control.widgets]
    for widget in widgets:
        widget.stylesheets = [style]
    for zone, dropper in drop_zones.items():
        # Through Panel, which then lets go of the widget, and so of the page, when the visit ends.
        root = dropper.server_doc(document, location=False).roots[-1]
        root.update(name=f"{zone}.zone", stylesheets=[*root.stylesheets, style])
    with document.models.freeze():
        for root in filter(None, [bridge, *(plot.model() for plot in page.plots), *widgets]):
            document.add_root(root)
    # Bokeh would reconnect to a new session with the settings of the first load. The page reloads instead.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    document.title = f"{PAGES[page.template][1]} · pmlr"
    document.template = _TEMPLATES.get_template(f"{page.template}.html")
    document.template_variables.update(
        variables,
        page=page.template,
        pages=PAGES,
        controls=page.controls,
        plots={plot.name: plot for plot in page.plots},
        has_login=page.host.has_login,
        palettes=_palettes(),
    )


def show_full(document: Document) -> None:
    document.template = _TEMPLATES.get_template("full.html")


@cache
def _widget_style() -> str:
    return pmlr_assets.text("static/widgets.css")


@cache
def _palettes() -> str:
    diverging = palettes.interp_palette(palettes.RdBu11, 256)
    colours = {"viridis": palettes.Viridis256, "magma": palettes.Magma256, "diverging": diverging}
    colours["grey"] = palettes.interp_palette(("#14181f", "#6b7482"), 256)
    return json.dumps({name: "".join(colour[1:7] for colour in palette) for name, palette in colours.items()})
