"""The one click that takes a page's formula to Study."""

from collections.abc import Mapping
from urllib.parse import urlencode

from pmlr_core import InputError
from pmlr_core.typed_numbers import numbers

from ..frames import Frame
from . import loudness
from .fields import shown
from .formula import statistic_of
from .simulated_burst import PAIR, ExploreSettings

# What Study runs for a formula, unless its link says otherwise.
FOR_A_FORMULA = {
    "statistics": "hard,pmlr",
    "scale": "5",
    "focus": "5",
    "penalty": "0.01,0.1,1,10,1500",
    "trials": "400",
    "run": "1",
}
_IN_COMMON = (
    *("network", "own_site", "sensitivity", "waveform", "mass", "frequency", "inclination", "window"),
    *("seed", "centred", "measure", "penalty", "era", "curves", "band"),
)


def open_on_study(formula: str, texts: Mapping[str, str], runs: bool = True) -> Frame:
    """`texts` are settings of Study. A formula with a mistake stays here, where it is marked."""
    if not formula:
        raise InputError("Type a formula first, or pick one to start from.")
    statistic_of(formula)
    link = {"formula": formula, **FOR_A_FORMULA, **texts, "run": str(int(runs))}
    # The page's own penalty joins the usual ones, so that the formula meets PMLR at its best.
    penalties = {*numbers(FOR_A_FORMULA["penalty"]), *numbers(link["penalty"])}
    link["penalty"] = ",".join(map(shown, sorted(penalties)))
    return {"open": "study?" + urlencode(link, safe=",:")}


def texts_for_study(settings: ExploreSettings) -> dict[str, str]:
    """Those of Study whose bursts are like the one of Explore, or of a lesson."""
    fields = settings.fields()
    values = settings.snapshot()
    texts = {name: fields[name].show(getattr(values, name)) for name in _IN_COMMON}
    if (kind := loudness.kind_of(values)) != "scale":
        texts[kind] = fields[kind].show(getattr(values, kind))
    elif values.scale:
        texts["scale"] = texts["focus"] = fields["scale"].show(values.scale)
    if values.turned or values.network == PAIR:
        # A study's ideal pair stands at Hanford.
        texts["network"] = "H1,H2" if values.network == PAIR else ",".join(settings.detector_names())
        texts["misalignment"] = fields["misalignment"].show(values.misalignment)
    if values.network == PAIR:
        first, second = settings.detector_names()
        texts["curves"] = values.curves.replace(f"{first}=", "H1=").replace(f"{second}=", "H2=")
    return texts
