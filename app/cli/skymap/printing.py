"""One event's result, for a person to read."""

from typing import Any

from ...plots.palette import LABELS
from ..shared import print_table
from .rows import own_rows


def print_verdict(result: dict[str, Any], reasons: list[str], significance: str | None) -> None:
    print(result["verdict_text"])
    for reason in reasons:
        print(f"  {reason}")
    if significance:
        print(f"  p-value of the coherence: {significance}")
    for warning in result["warnings"]:
        print(f"Warning: {warning}")
    if result["undecided"]:
        print("What follows holds only if it is a wave.")
    elif result["verdict"] != "wave":
        print("Without a wave, what follows is not a position.")
    print()


def print_maps(result: dict[str, Any], significance: dict[str, str]) -> None:
    from pmlr_core.event.wording import seconds_between, with_sign

    first, *others = result["detectors"]
    labels = LABELS | {name: row["label"] for name, row in own_rows(result).items()}
    weights = ", ".join(f"{name} {weight:.2f}" for name, weight in result["sensitivity"].items())
    print(
        f"{result['event'] or 'Event'} at GPS {result['gps']:.3f} ({result['utc'][:-3]} UTC); "
        f"sensitivity {weights}"
    )
    if later := result["gps_found"] - result["gps"]:
        print(f"Found at GPS {result['gps_found']:.3f}, {with_sign(later, 3)} s from that time")
    print(
        "Band {:g} to {:g} Hz; ".format(*result["band_hz"])
        + _window_in_words(*result["window_s"])
        + (" (taken from the burst)" if result["band_or_window_from_data"] else "")
        + f"; penalty {result['penalty']:g}"
    )
    print_table(
        ["Statistic", "Maximum", "RA (deg)", "Dec (deg)", *(f"{name} - {first} (ms)" for name in others)],
        (
            [labels[name], *(f"{row[key]:.1f}" for key in ("max", "ra_deg", "dec_deg"))]
            + [with_sign(row["delays_ms"][other], 2) for other in others]
            for name, row in result["statistics"].items()
        ),
    )
    found = result["statistics"]["adaptive"]
    low, high = found["band_hz"]
    print(
        f"Adaptive: 50% in {found['area_50_deg2']:.0f} and 90% in {found['area_90_deg2']:.0f} square "
        f"degrees; "
        f"found from {low:.0f} to {high:.0f} Hz and from {seconds_between(*found['span_s'])}"
    )
    if "compared_in_90pct_region" in result:
        print(f"Its 90% region holds {result['compared_in_90pct_region']:.0%} of the compared map")
    if len(others) > 1:
        print(
            f"Null energy {result['null_energy']:.0f}; noise alone gives {result['null_energy_in_noise']:.0f}"
        )
    for name, text in significance.items():
        print(f"{labels[name]}: {text}")


def _window_in_words(before: float, after: float) -> str:
    start = f"{abs(before):g} s {'before' if before >= 0 else 'after'}"
    end = f"{abs(after):g} s {'after' if after >= 0 else 'before'}"
    return f"window from {start} to {end}"
