"""The routes, and the keys of each page's link."""

from pmlr_core import Network
from tests.release.inside import PAGES, fields, scenario_of

_BESIDES_PAGES = ["/health", "/login", "/logout", "/assets/icon.svg"]
# A link may hold these, though they are no settings.
_OTHER_KEYS = {
    "v": {"takes": ["1"]},
    "theme": {"takes": ["light", "dark"]},
    "enlarge": {"takes": ["pmlr"]},
    "present": {"takes": ["1"]},
    "view": {"takes": ["globe"]},
    "zoom": {"takes": ["8,45,-47"]},
}


def describe():
    links = {
        route: {key: _key(field) for key, field in page.settings_class.fields().items()} | _OTHER_KEYS
        for route, page in PAGES.items()
    }
    return {"routes": [*PAGES, *_BESIDES_PAGES], **links}


def route_breaks(record, guest):
    for route in record["routes"]:
        if not (answer := guest.get(route)).ok:
            yield f"The route {route} answers {answer.status_code}"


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
            yield f"no longer takes {text}: {' '.join(map(str, notices))}"
    if "default" in released:
        # A link that leaves the key out must mean what it meant.
        settings = settings_class()
        default = _meaning(settings, key)
        if settings.apply({key: released["default"]}) or _meaning(settings, key) != default:
            yield f"had the default {released['default']!r}, and has {default!r}"


def _meaning(settings, key):
    """A window may be left open, so what counts is the one that is simulated."""
    if key == "window":
        return scenario_of(settings.snapshot(), Network("H1,L1"), None, ()).window
    return getattr(settings, key)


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
