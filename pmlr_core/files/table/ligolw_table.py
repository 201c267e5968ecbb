"""Noise spectra in LIGO-LW XML, as LAL, gstlal and PyCBC write them: a frequency series for each detector."""

import warnings
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from ...arrays import Array
from ...errors import InputError
from .. import limits
from ..naming import detector_in
from ..source import Source, printable
from .array_table import ArrayTable


def ligolw_table(source: Source) -> ArrayTable:
    """Two columns for each series: its frequencies, and its values under its detector's name."""
    found = [
        one
        for one in _document(source).iter("LIGO_LW")
        if _name(one) in ("real8frequencyseries", "real4frequencyseries")
    ]
    if not found:
        raise source.error(
            "is a LIGO-LW XML document with no noise spectrum in it. Give the one with the PSDs"
        )
    if len(found) > limits.MAX_XML_SPECTRA:
        raise source.error(f"has more than the limit of {limits.MAX_XML_SPECTRA} spectra. Save fewer")
    spectra = [_spectrum(series, source) for series in found]
    rows = max(len(values) for _, _, values in spectra)
    table = ArrayTable(source)
    for detector, frequencies, values in spectra:
        for name, column in ("frequency", frequencies), (detector, values):
            table.add(np.pad(column, (0, rows - len(column)), constant_values=np.nan), [name])
    return table


def _document(source: Source) -> Element:
    """No entity can be declared, and expat itself fetches nothing, not even the DTD that these files name."""
    with source.stream() as stream:
        content = stream.read(limits.MAX_XML_BYTES + 1)
    # Each tag and each attribute takes far more memory than its text.
    if (
        len(content) > limits.MAX_XML_BYTES
        or content.count(b"<") + content.count(b"=") > limits.MAX_XML_MARKS
    ):
        raise source.error(
            f"is over the limit for XML, of {limits.MAX_XML_BYTES // limits.MEGABYTE} MB and "
            f"{limits.MAX_XML_MARKS} tags and attributes. Save the spectra alone"
        )

    def refuse_declarations(_name: str, _system: object, _public: object, has_own: int) -> None:
        if has_own:
            raise source.error(
                "declares XML entities or types, which are never expanded. Save it without them"
            )

    builder = TreeBuilder()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_declarations
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    parser.SkippedEntityHandler = lambda name, _: builder.data(f"&{name};")  # so that it makes no number
    try:
        parser.Parse(content, True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:  # the last two for its encoding
        raise source.damaged(error) from None
    return builder.close()


def _spectrum(series: Element, source: Source) -> tuple[str, Array, Array]:
    """The detector or "", the frequencies and the values."""
    parameters = {_name(one): (one.text or "").strip() for one in series.findall("Param")}
    array = series.find("Array")
    dimensions = series.findall("Array/Dim")
    stream = series.find("Array/Stream")
    if array is None or stream is None or not dimensions:
        raise source.damaged("a spectrum has no array of values")
    if "base64" in stream.get("Encoding", "").lower():
        raise source.error("holds its spectra in base64. Save them with the text encoding")
    axis = dimensions[0]
    try:
        shape = [int(one.text or "") for one in dimensions]
        first = float(parameters.get("f0") or axis.get("Start", 0))
        step = float(axis.get("Scale", ""))
        text = (stream.text or "").replace(stream.get("Delimiter", ",")[:1] or " ", " ")
        with warnings.catch_warnings(action="error"):  # older NumPy only warns of a word among the numbers
            rows = np.fromstring(text, sep=" ").reshape(shape).reshape(shape[0], -1)
        values = rows[:, -1]
    except (ValueError, IndexError, DeprecationWarning):
        raise source.damaged("a spectrum's numbers do not match its dimensions") from None
    if len(values) > limits.MAX_XML_ROWS:
        raise source.error(f"has more than the limit of {limits.MAX_XML_ROWS} frequencies. Cut it down")
    detector = printable(parameters.get("instrument", ""), 40) or detector_in(array.get("Name", "")) or ""
    # The first number of each row is a frequency too, but counts from f0.
    with np.errstate(all="ignore"):
        return detector, first + step * np.arange(len(values)), values


def _name(element: Element) -> str:
    return element.get("Name", "").lower().removesuffix(":param")
