"""The detectors that a page offers, and the visitor's own site among them."""

import re
from collections.abc import Mapping
from types import SimpleNamespace

from pmlr_core import InputError, Network
from pmlr_core.detectors import KNOWN_SITES, parse_angles, parse_site

from .fields import Text, shown

# The button of one's own site, whatever that site is called.
OWN = "X1"
# The network of two ideal detectors in one place.
PAIR = "pair"
OPTIONS = {name: name for name in [*KNOWN_SITES, OWN]}
NAMES = "; ".join(f"{site.name} {site.place}" for site in KNOWN_SITES.values()) + f"; {OWN} your own site"
NETWORKS = {
    "Today": "H1,L1,V1,K1",
    "With India": "H1,L1,V1,K1,I1",
    "2030s": "E1,E2,E3,C1,C2",
    "The paper's": "H1,L1,G1",
}
# The era whose noise a page offers for each of those.
ERA_OF = {NETWORKS["Today"]: "o4", NETWORKS["With India"]: "o5", NETWORKS["2030s"]: "2030s"}
# In Western Australia, as far as can be from all the others.
FIRST_SITE = f"{OWN}:-31.4,115.7,0,90"


def _tidy(text: str) -> str:
    if not text:
        return ""
    named = text if ":" in text else f"{OWN}:{text}"
    name = parse_site(named).name
    _, _, angles = named.partition(":")
    return f"{name}:{','.join(map(shown, parse_angles(angles)))}"


def own_site() -> Text:
    doc = (
        "In degrees: latitude, east longitude, the x arm's direction clockwise from north, and the angle "
        f"anticlockwise to the y arm (90 unless given). The button {OWN} takes it out of the network, and "
        "puts it back where it was. On Explore you can also drag it on its map."
    )
    return Text("", "Own site", doc, _tidy, hint="lat, lon, arm")


def with_button_for_name(texts: Mapping[str, str], button: str) -> dict[str, str]:
    """A link may list its own site in the network under the site's own name."""
    try:
        name = _tidy(texts.get("own_site", "").strip()).partition(":")[0]
    except InputError:
        name = ""
    if not name or "network" not in texts:
        return dict(texts)
    network = re.sub(rf"\b({name}|{OWN})\b", button, texts["network"], flags=re.IGNORECASE)
    return {**texts, "network": network}


def network_of(values: SimpleNamespace, *added: str) -> Network:
    """In the standard order."""
    names = dict.fromkeys([*values.network.split(","), *added])
    network = Network([values.own_site if name == OWN else name for name in names])
    return Network([network.detectors[index] for index in network.standard_order])
