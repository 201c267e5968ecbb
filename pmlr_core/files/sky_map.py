"""The files of sky maps, which `skymap` and `sky_probability` compute: HEALPix FITS in RA and Dec.

`ligo.skymap` and healpy read their layout.
"""

import io
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..sky_probability import FINEST_ORDER, SkyProbability
from . import limits
from .source import Source, SourceLike, printable

FORMAT_VERSION = 1
_MJD_EPOCH = datetime(1858, 11, 17, tzinfo=UTC)


def fits_bytes(columns: Mapping[str, Array], header: Mapping[str, tuple[Any, str]]) -> bytes:
    """Flat NESTED maps of one nside, with header cards given as (value, comment)."""
    size = len(next(iter(columns.values())))
    table = {
        name: ("D", "pix-1", values) if name == "PROB" else ("E", None, values)
        for name, values in columns.items()
    }
    layout = {
        "ORDERING": ("NESTED", "Pixel ordering scheme"),
        "NSIDE": (round((size / 12) ** 0.5), "Resolution parameter"),
        "INDXSCHM": ("IMPLICIT", "Every pixel, in order"),
    }
    return _with_header(table, layout | dict(header))


def multi_order_fits_bytes(probability: SkyProbability, header: Mapping[str, tuple[Any, str]]) -> bytes:
    """Pixels of many sizes, each with its NUNIQ index and its probability per steradian."""
    order = probability.order
    uniq = 4 ** (order + 1) + (probability.first >> 2 * (FINEST_ORDER - order))
    density = probability.density * np.degrees(1) ** 2
    table = {"UNIQ": ("K", None, uniq), "PROBDENSITY": ("D", "sr-1", density)}
    layout = {
        "ORDERING": ("NUNIQ", "Pixel ordering scheme"),
        "MOCORDER": (int(order.max()), "Order of the finest pixels"),
        "INDXSCHM": ("EXPLICIT", "Each pixel has its index"),
    }
    return _with_header(table, layout | dict(header))


def _with_header(table: Mapping[str, tuple], header: Mapping[str, tuple[Any, str]]) -> bytes:
    """`table` has each column's FITS format, unit and values."""
    from astropy.io import fits

    columns = [fits.Column(name, form, unit, array=values) for name, (form, unit, values) in table.items()]
    part = fits.BinTableHDU.from_columns(columns)
    cards = {
        "PIXTYPE": ("HEALPIX", "HEALPix pixelisation"),
        "COORDSYS": ("C", "Celestial: RA and Dec"),
        "PMLRFMT": (FORMAT_VERSION, "Version of this file's layout"),
    }
    for key, (value, comment) in (cards | dict(header)).items():
        part.header[key] = ascii(value)[1:-1] if isinstance(value, str) else value, comment
    file = io.BytesIO()
    fits.HDUList([fits.PrimaryHDU(), part]).writeto(file)
    return file.getvalue()


class MapLabel(NamedTuple):
    """What a map's header says of it: its event's modified Julian date, and pmlr's verdict or ""."""

    mjd: float | None
    verdict: str
    undecided: bool = False


def read_sky_map(file: SourceLike) -> SkyProbability:
    """The flat (RING or NESTED) or multi-order (NUNIQ) probability map in a FITS `file`; its phi is RA."""
    with _table_of(file) as (source, table):
        return _probability(source, table)


def read_map_label(file: SourceLike) -> MapLabel:
    with _table_of(file) as (_, table):
        header = table.header
        return MapLabel(_mjd(header), printable(header.get("VERDICT", ""), 20), header.get("UNDECID") is True)


def _mjd(header: Any) -> float | None:
    with suppress(ValueError):
        moment = datetime.fromisoformat(str(header.get("DATE-OBS")))
        # A date alone cannot tell one event of that day from another.
        if moment.time() != time.min:
            return (moment.replace(tzinfo=moment.tzinfo or UTC) - _MJD_EPOCH) / timedelta(days=1)
    mjd = header.get("MJD-OBS")
    return mjd if isinstance(mjd, float) else None


@contextmanager
def _table_of(file: SourceLike) -> Iterator[tuple[Source, Any]]:
    from astropy.io import fits

    source = Source.of(file)
    if source.format != "fits":
        raise source.error("is not a FITS file. Give a HEALPix sky map")
    with source.seekable() as stream, warnings.catch_warnings(action="ignore"):
        size = stream.seek(0, io.SEEK_END)
        stream.seek(0)
        try:
            with fits.open(_reading(stream), memmap=False, disable_image_compression=True) as parts:
                if not isinstance(table := next(iter(parts[1:2]), None), fits.BinTableHDU):
                    raise source.error("is truncated, or holds no HEALPix table. Give a whole sky map")
                if table.fileinfo()["datLoc"] + table.size > size:
                    raise source.damaged("its table ends early")
                yield source, table
        except InputError:
            raise
        except Exception as error:  # astropy reports a damaged header in a dozen ways
            raise source.damaged(error) from None


def _reading(stream: Any) -> Any:
    """astropy takes a file that is open for writing too as a request to update it."""
    return stream if getattr(stream, "mode", "rb") == "rb" else open(stream.fileno(), "rb", closefd=False)


def _probability(source: Source, table: Any) -> SkyProbability:
    import healpy

    header = table.header
    names = [name.upper() for name in table.columns.names]
    frame = str(header.get("COORDSYS", "C")).upper()
    if frame[:1] not in "CQ" and frame != "EQUATORIAL":
        raise source.error("is not in RA and Dec. Rotate it to COORDSYS = C")
    column = next((name for name in ("PROBDENSITY", "PROB", "PROBABILITY") if name in names), names[0])
    rows = table.size // header["NAXIS1"]
    if rows * table.columns[column].format.repeat > 12 * limits.MAX_MAP_NSIDE**2:
        raise source.error(f"is finer than the limit of nside {limits.MAX_MAP_NSIDE}. Degrade it")
    values = np.ravel(table.data[column]).astype(float)
    values[~np.isfinite(values) | (values < -1e29)] = 0  # HEALPix marks an unseen pixel with −1.6e30
    if (values < 0).any() or not 0 < values.sum() < np.inf:
        raise source.error("is not a probability map: it is negative, or zero everywhere. Give one that is")
    if "UNIQ" in names:
        return _multi_order(source, np.ravel(table.data["UNIQ"]).astype(np.int64), values)
    ordering = str(header.get("ORDERING", "")).upper()
    nside = round((len(values) / 12) ** 0.5)
    if 12 * nside**2 != len(values) or nside & (nside - 1) or not ordering.startswith(("RING", "NEST")):
        raise source.error("is not a whole-sky HEALPix map with ORDERING of RING, NESTED or NUNIQ. Give one")
    values = healpy.reorder(values, r2n=True) if ordering == "RING" else values
    # Finer than this shows in no contour, and would cost gigabytes.
    kept = min(nside, 512)
    values = values.reshape(12 * kept**2, -1).sum(axis=1)
    return _coarse_where_empty(kept.bit_length() - 1, values / values.sum())


def _coarse_where_empty(order: int, mass: Array) -> SkyProbability:
    """Most of a published map is next to nothing, which need not take millions of pixels."""
    coarse_order = min(order, 5)
    cells = mass.reshape(12 * 4**coarse_order, -1)
    is_empty = cells.sum(axis=1) < 1e-7
    fine = np.flatnonzero(np.repeat(~is_empty, cells.shape[1]))
    orders = np.repeat([coarse_order, order], [is_empty.sum(), len(fine)])
    pixels = np.append(np.flatnonzero(is_empty), fine)
    return SkyProbability.of(orders, pixels, np.append(cells[is_empty].sum(axis=1), mass[fine]))


def _order_and_pixel(uniq: Array) -> tuple[Array, Array]:
    order = np.searchsorted(4 ** np.arange(2, 31), uniq, side="right")
    return order, uniq - 4 ** (order + 1)


def _multi_order(source: Source, uniq: Array, density: Array) -> SkyProbability:
    if uniq.min() < 4:
        raise source.damaged("a UNIQ index is below 4")
    order, pixels = _order_and_pixel(uniq)
    mass = density / 4.0**order
    # Pixels that are finer than ours are merged into their ancestor.
    excess = np.maximum(order - FINEST_ORDER, 0)
    merged, inverse = np.unique((pixels >> 2 * excess) + 4 ** (order - excess + 1), return_inverse=True)
    found = SkyProbability.of(*_order_and_pixel(merged), np.bincount(inverse, mass))
    sizes = np.diff(found.first, append=12 * 4**FINEST_ORDER)
    if found.first[0] or (sizes != 4 ** (FINEST_ORDER - found.order)).any():
        raise source.error("has pixels that overlap or leave holes. Give a whole-sky map")
    return found
