"""The core's errors and notices in a page's terms: a setting is called by the label of its control."""

from pmlr_core import InputError
from pmlr_core.errors import Terms

from .corrections import CORRECTIONS

ON_ITS_CARD = "on the card of this file"
USE_LABEL = "Detectors to use"
_LABELS = {"use": USE_LABEL, "era": "Noise era", "own": "Noise curves"}


def on_page(error: InputError, where: str = ON_ITS_CARD) -> str:
    """What a visitor is told. `where` says where the controls of the error's file are."""
    return error.said(as_control(where if error.file else ""))


def as_control(where: str) -> Terms:
    def control(setting: str, _example: str) -> str:
        if setting in _LABELS:
            return f'"{_LABELS[setting]}"'
        return f'"{CORRECTIONS[setting].label}" {where}'.strip() if setting in CORRECTIONS else ""

    return control
