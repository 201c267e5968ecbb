"""Events as the rows of a table. An *entry* is what --json prints for one: its result, or else its error."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..shared import print_table

if TYPE_CHECKING:
    from pmlr_core.event import Analysis

Entry = dict[str, Any]

_COLUMNS = (
    "event", "gps", "utc", "detectors", "verdict", "undecided", "verdict_text", "wave_vs_noise",
    "wave_vs_glitch", "snr", "ra_deg", "dec_deg", "area_50_deg2", "area_90_deg2", "p_value", "warnings",
    "error", "files",
)  # fmt: skip
_POSITION = "ra_deg", "dec_deg", "area_50_deg2", "area_90_deg2"
# For each statistic of the user's own, after its name.
_OF_OWN = "max", "ra_deg", "dec_deg", "formula"
# Each printed column's title, and its format.
_PRINTED = {
    "event": ("Event", ""),
    "gps": ("GPS", ".3f"),
    "detectors": ("Detectors", ""),
    "label": ("Verdict", ""),
    "snr": ("SNR", ".1f"),
    "ra_deg": ("RA (deg)", ".1f"),
    "dec_deg": ("Dec (deg)", ".1f"),
    "area_90_deg2": ("90% area (deg²)", ".0f"),
}


def entry_of(analysis: "Analysis", result: dict[str, Any]) -> Entry:
    return result | {"snr": analysis.event.verdict.snr, "files": list(analysis.event.files)}


def as_csv(entries: Sequence[Entry]) -> bytes:
    from pmlr_core.files.output import csv_bytes

    columns = [*_COLUMNS, *(f"{name}_{key}" for name in _own_names(entries) for key in _OF_OWN)]
    return csv_bytes(columns, ([row.get(column) for column in columns] for row in map(_row, entries)))


def own_rows(entry: Entry) -> dict[str, dict[str, Any]]:
    """The results of the user's own statistics, which alone bring their labels."""
    return {name: row for name, row in entry.get("statistics", {}).items() if "label" in row}


def _own_names(entries: Sequence[Entry]) -> list[str]:
    return list(dict.fromkeys(name for entry in entries for name in own_rows(entry)))


def print_rows(entries: Sequence[Entry]) -> None:
    """The events that were mapped, and their warnings."""
    mapped = [entry for entry in entries if "error" not in entry]
    printed = dict(_PRINTED)
    for name in _own_names(mapped):
        printed |= {f"{name}_ra_deg": (f"{name} RA", ".1f"), f"{name}_dec_deg": (f"{name} Dec", ".1f")}
    cells = (
        [format(row[key], form) if key in row else "" for key, (_, form) in printed.items()]
        for row in map(_row, mapped)
    )
    if mapped:
        print_table([title for title, _ in printed.values()], cells)
    if any(entry["undecided"] for entry in mapped):
        print("Cannot tell: no second detector could have heard it. Its position holds only if it is a wave.")
    for entry in mapped:
        for warning in entry["warnings"]:
            print(f"Warning for {name_of(entry)}: {warning}")


def name_of(entry: Entry) -> str:
    return str(entry["event"] or entry["source"])


def _row(entry: Entry) -> dict[str, Any]:
    from pmlr_core.event.gps import to_utc

    row: dict[str, Any] = {"event": name_of(entry), "files": "; ".join(entry["files"])}
    if "error" in entry:
        return row | {"error": entry["error"]}
    row |= {key: entry[key] for key in ("verdict", "undecided", "verdict_text", "snr")}
    row["label"] = "cannot tell" if entry["undecided"] else entry["verdict"]
    row |= {key: entry["evidence"][key] for key in ("wave_vs_noise", "wave_vs_glitch")}
    row |= {"gps": entry["gps_found"], "utc": to_utc(entry["gps_found"])}
    row |= {"detectors": ",".join(entry["detectors"]), "warnings": "; ".join(entry["warnings"])}
    # The map of a glitch or of noise has a peak too, which in a table would pass for a position.
    may_be_wave = entry["verdict"] == "wave" or entry["undecided"]
    if may_be_wave:
        row |= {key: entry["statistics"]["adaptive"][key] for key in _POSITION}
    for name, own in own_rows(entry).items():
        kept = (key for key in _OF_OWN if key not in _POSITION or may_be_wave)
        row |= {f"{name}_{key}": own.get(key) for key in kept}
    if coherent := entry.get("significance", {}).get("coherent"):
        row["p_value"] = coherent["p_value"]
    return row
