"""The one click that takes a page's formula to Study."""

from collections.abc import Mapping
from urllib.parse import urlencode

from pmlr_core import InputError

from ..frames import Frame
from ..settings.formula import statistic_of

_TRIALS = 400


def open_on_study(formula: str, texts: Mapping[str, str], runs: bool = True) -> Frame:
    """`texts` are settings of Study. A formula with a mistake stays here, where it is marked."""
    if not formula:
        raise InputError("Type a formula first, or pick one to start from.")
    statistic_of(formula)
    link = {"formula": formula, "statistics": "hard,pmlr", "trials": _TRIALS, **texts, "run": int(runs)}
    return {"open": "study?" + urlencode(link, safe=",:")}
