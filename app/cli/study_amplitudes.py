"""The options of `pmlr study` that make its amplitudes physical: noise curves, loudness, window and band."""

import re
import sys
from pathlib import Path
from typing import Any

from pmlr_core import InputError, Network
from pmlr_core.amplitudes import noise_curve, spectra_for
from pmlr_core.amplitudes.curves import CURVES
from pmlr_core.amplitudes.distances import parse_distances
from pmlr_core.amplitudes.eras import USUAL_ERA
from pmlr_core.spectrum import Spectrum

from .shared import numbers
from .study_inputs import own_spectra

_FOR_ONE_DETECTOR = re.compile(r"([A-Za-z][A-Za-z0-9]{0,7})=(.+)")


def owner_and_curve(text: str) -> tuple[str, Path | str]:
    """Of one --spectrum: its detector or "", and its file or the name of a curve. A file's name wins."""
    named = None if Path(text).exists() else _FOR_ONE_DETECTOR.fullmatch(text)
    owner, curve = (named[1].upper(), named[2]) if named else ("", text)
    path = Path(curve).expanduser()
    is_name = not path.exists() and (
        curve.lower() in CURVES or bool(owner and re.fullmatch(r"[\w-]+", curve))
    )
    return owner, curve if is_name else path


def spectra_of(
    network: Network, texts: list[str], columns: list[str], era: str, is_physical: bool
) -> tuple[Spectrum, ...]:
    """From --spectrum and --era: none, one for all, or one for each detector in the order of `network`."""
    given = [owner_and_curve(text) for text in texts]
    owners = [owner for owner, _ in given if owner]
    if given and not owners:
        if era:
            raise InputError("With --era, say whose noise each --spectrum is, as in --spectrum V1=FILE.")
        if len(given) not in (1, len(network)):
            names = ",".join(network.names)
            raise InputError(f"Give --spectrum once, or once for each of {names}, not {len(given)} times.")
        served = [list(network.names)] if len(given) == 1 else [[name] for name in network.names]
        return tuple(_read([curve for _, curve in given], columns, served))
    if len(set(owners)) < len(given):
        raise InputError(
            "Name a different detector in each --spectrum, as in --spectrum V1=FILE, or none in any."
        )
    if not (era or given or is_physical):
        return ()
    if is_physical and not era and len(given) < len(network):
        era = USUAL_ERA
        print(f"Notice: with no --era, the noise is that of {era}.", file=sys.stderr)
    own = _read([curve for _, curve in given], columns, [[owner] for owner in owners])
    return spectra_for(network, era, dict(zip(owners, own, strict=True)))


def _read(curves: list[Path | str], columns: list[str], served: list[list[str]]) -> list[Spectrum]:
    """`served` are the detectors of each curve."""
    files = [(curve, names) for curve, names in zip(curves, served, strict=True) if isinstance(curve, Path)]
    read = iter(own_spectra(files, columns))
    each = (next(read) if isinstance(curve, Path) else [noise_curve(curve)] for curve in curves)
    return [spectrum for spectra in each for spectrum in spectra]


def loudness(scale: str | None, hrss: str | None, distance: str | None) -> dict[str, Any]:
    """The argument of `StudySettings`, from whichever one of the three options was given."""
    if sum(text is not None for text in (scale, hrss, distance)) > 1:
        raise InputError("Give one of --scale, --hrss and --distance.")
    name, text = ("hrss", hrss) if distance is None else ("distances", distance)
    if text is None:
        return {} if scale is None else {"scales": numbers("--scale", scale)}
    if text.strip().lower() == "auto":
        return {name: "auto"}
    if not (values := numbers("--hrss", text) if distance is None else parse_distances(text)):
        raise InputError("Give --hrss or --distance some values, or auto.")
    return {name: values}


def framing(window: str | None, band: str | None) -> dict[str, Any]:
    """The arguments of `Scenario`, for those of the two options that were given."""
    arguments: dict[str, Any] = {}
    if window is not None:
        if not re.fullmatch(r"auto|[+-]?\d{1,9}", window := window.strip().lower()):
            raise InputError(f"--window is a whole number of samples, or auto; not {window[:40]!r}.")
        arguments["window"] = window if window == "auto" else int(window)
    if band is not None:
        arguments["band"] = numbers("--band", band)
    return arguments
