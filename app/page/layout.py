"""Puts a page's widgets and plots into its HTML template."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from typing import Any

import jinja2
from bokeh import models
from bokeh.document import Document
from bokeh.model import Model

import pmlr_assets

from ..frames import Bridge, pack
from ..host import bounds
from ..panel_hooks import needed_scripts, use_local_styles
from ..plots.base import Plot
from ..plots.palette import colour_maps
from .controls import Control

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(pmlr_assets.FOLDER / "templates"),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["needed_scripts"] = needed_scripts
_WIDGET_STYLES = pmlr_assets.text("static/styles/widgets.css")
_LOADED_WHEN_NEEDED = "later/", "classes/", "vendor/pdfkit.js"
PAGES = {
    "explore": ("./", "Explore"),
    "events": ("events", "Events"),
    "study": ("study", "Study"),
    "learn": ("learn", "Learn"),
}


def arrange(
    document: Document,
    template: str,
    bridge: Model,
    controls: dict[str, Control],
    drop_zones: dict[str, Any],
    plots: list[Plot],
    variables: dict[str, Any],
) -> None:
    """Every widget is a root of its own, so that a change in one lays out no other."""
    style = models.InlineStyleSheet(css=_WIDGET_STYLES)
    widgets = [widget for control in controls.values() for widget in control.widgets]
    for widget in widgets:
        widget.stylesheets = [style]
    for zone, dropper in drop_zones.items():
        # Through Panel, which then lets go of the widget, and so of the page, when the visit ends.
        root = dropper.server_doc(document, location=False).roots[-1]
        root.update(name=f"{zone}.zone", stylesheets=[*root.stylesheets, style])
        use_local_styles(root)
    with document.models.freeze():
        for root in [bridge, *widgets]:
            document.add_root(root)
    # The page reconnects by itself, in connection/socket.js.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    _, title = PAGES[template]
    document.title = f"{title} · pmlr"
    document.template = _TEMPLATES.get_template(f"{template}/page.html")
    document.template_variables.update(
        variables,
        page=template,
        controls=controls,
        plots={plot.name: plot for plot in plots},
        **_constants_of(template),
    )


def plain_template(name: str) -> jinja2.Template:
    """Of a page that has no plots, such as the login form."""
    return _TEMPLATES.get_template(f"server/{name}.html")


def render(template: str, **variables: Any) -> str:
    """A page that has scripts of its own, but no plots."""
    return _TEMPLATES.get_template(template).render(_constants_of("") | variables)


def show_full(document: Document) -> None:
    """For a websocket whose page another process wrote: the page reloads, and so asks for a place again."""
    document.template = plain_template("full")
    document.add_root(Bridge(name="bridge", frame=pack({"full": True})))


def shows_full(document: Document) -> bool:
    return document.template is plain_template("full")


@bounds.page_constants
def _constants_of(page: str) -> dict[str, Any]:
    static = pmlr_assets.FOLDER / "static"
    # The scripts that a page imports, which load sooner when the browser is told of them all at once.
    paths = [path for path in static.glob("*/*.js") if path.parent.name not in PAGES.keys() - {page}]
    paths += static.glob("classes/*/*.js")
    modules = sorted(path.relative_to(static).as_posix() for path in paths)
    assets_version = _version_of_assets()
    # The addresses by which the scripts import each other get the version too.
    imports = {f"./assets/{module}": f"./assets/{module}?v={assets_version}" for module in modules}
    return {
        "pages": PAGES,
        "palettes": _palettes(),
        "modules": [module for module in modules if not module.startswith(_LOADED_WHEN_NEEDED)],
        "version": assets_version,
        "import_map": json.dumps({"imports": imports}),
        "loading_script": pmlr_assets.text("static/loading.js"),
        "icon": pmlr_assets.text("static/icon.svg"),
    }


@cache
def _version_of_assets() -> str:
    """It is part of their addresses, so that a browser can keep them and still never use an old one."""
    digest = hashlib.sha256(version("panel").encode())  # KaTeX is Panel's
    for path in sorted((pmlr_assets.FOLDER / "static").rglob("*.*")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def _palettes() -> str:
    rgb = slice(1, 7)  # of "#rrggbb" or "#rrggbbaa"
    return json.dumps({name: "".join(one[rgb] for one in colours) for name, colours in colour_maps().items()})
