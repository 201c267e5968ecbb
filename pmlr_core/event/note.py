"""The note that `pmlr fetch` leaves beside an event's strain."""

import json
from dataclasses import dataclass
from pathlib import Path

from ..files.output import write_bytes
from ..files.series import EARLIEST_GPS, LATEST_GPS
from ..files.source import printable

NOTE = "event.json"
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Note:
    name: str
    gps: float


def read_note(folder: Path) -> Note | None:
    """None where there is no note, or none that can be used."""
    try:
        content = json.loads((folder / NOTE).read_bytes())
        note = Note(printable(content["name"], 40), float(content["gps"]))
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return note if EARLIEST_GPS <= note.gps <= LATEST_GPS else None


def write_note(folder: Path, note: Note) -> None:
    content = {"version": _FORMAT_VERSION, "name": note.name, "gps": note.gps}
    write_bytes(folder / NOTE, json.dumps(content).encode())
