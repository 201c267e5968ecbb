"""The routes, and the keys of each page's link."""

import urllib.error
import urllib.request

from pmlr_app.server.running import PAGES
from pmlr_app.settings import fields
from tests.support import Server

_BESIDES_PAGES = ["/health", "/login", "/logout", "/assets/icon.svg"]
# A link may hold these, though they are no settings.
_OTHER_KEYS = {"v": {"takes": ["1"]}, "theme": {"takes": ["light", "dark"]}}


def server_with_every_route(empty_folder):
    """Only a server with a password has the routes of the login."""
    return Server("--data-dir", empty_folder, environment={"PMLR_PASSWORD": "release"})


def describe():
    links = {
        route: {key: _key(field) for key, field in page.settings_class.fields().items()} | _OTHER_KEYS
        for route, page in PAGES.items()
    }
    return {"routes": [*PAGES, *_BESIDES_PAGES], **links}


def route_breaks(record, server):
    for route in record["routes"]:
        try:
            urllib.request.urlopen(server.url + route.removeprefix("/"), timeout=30).close()
        except urllib.error.HTTPError as error:
            yield f"The route {route} answers {error.code}"


def link_breaks(record):
    for route in record["routes"]:
        if route in record and route not in PAGES:
            yield f"The page {route} is gone"
            continue
        for key, released in record.get(route, {}).items():
            changes = _changes(PAGES[route].settings_class, key, released)
            yield from (f"The link key `{key}` of {route} {change}" for change in changes)


def _changes(settings_class, key, released):
    if "default" in released and key not in settings_class.fields():
        yield "is gone"
        return
    for text in released["takes"]:
        if notices := settings_class().apply({key: text}):
            yield f"no longer takes {text}: {' '.join(notices)}"
    if "default" in released:
        # A link that leaves the key out must mean what it meant.
        settings = settings_class()
        default = getattr(settings, key)
        if settings.apply({key: released["default"]}) or getattr(settings, key) != default:
            yield f"had the default {released['default']!r}, and has {default!r}"


def _key(field):
    return {"default": field.show(field.default), "takes": _samples(field)}


def _samples(field):
    """Texts that span what a setting takes: every choice, or both ends of its range."""
    if isinstance(field, fields.Several):
        together = ",".join(option for option in field.options if option != field.alone)
        return [together, field.alone] if field.alone else [together]
    if isinstance(field, fields.Choice):
        return [str(option) for option in field.options]
    if isinstance(field, fields.Quantity):
        return [field.show(bound) for bound in field.bounds]
    if isinstance(field, fields.Switch):
        return ["0", "1"]
    return []
