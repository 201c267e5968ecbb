"""Noise spectra in LIGO-LW XML, which is anyone's input."""

import gzip
import io

import numpy as np
import pytest

from pmlr_core import InputError
from pmlr_core.files import limits, read_spectrum, read_strain, read_waveform
from pmlr_core.files.inspection import inspect_spectrum, kind_of
from pmlr_core.files.spectrum import detectors_of
from tests.core.files.made import ligolw

LEVELS = {"H1": 4e-24, "L1": 3e-24}
GOOD = ligolw(LEVELS)


def test_what_lal_writes_is_read_for_each_detector():
    import lal.series
    from igwn_ligolw.utils import write_fileobj

    grids = {"H1": (0, 0.5, 400), "V1": (20, 2, 50)}
    series = {}
    for name, (first, step, count) in grids.items():
        series[name] = lal.CreateREAL8FrequencySeries("psd", 0, first, step, lal.StrainUnit**2, count)
        series[name].data.data = (1e-24 * (1 + first + step * np.arange(count))) ** 2
    write_fileobj(lal.series.make_psd_xmldoc(series), content := io.BytesIO(), compress="gz")
    file = "psd.xml.gz", content.getvalue()
    assert kind_of(file) == "spectrum"
    reading = inspect_spectrum(file)
    assert detectors_of(reading) == ["H1", "V1"] and "that of H1" in str(reading.notices[0])
    for name, (first, step, count) in grids.items():
        spectrum = read_spectrum(file, column=name)
        assert np.array_equal(spectrum.frequencies, first + step * np.arange(count))
        assert spectrum.asd == pytest.approx(1e-24 * (1 + spectrum.frequencies), rel=1e-9, abs=0)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_an_editor_saves_it(encoding):
    content = GOOD.decode().replace("\n", "\r\n").encode(encoding)
    assert read_spectrum(("psd.xml", content), column="l1").asd == pytest.approx(3e-24, rel=1e-6, abs=0)


def with_declarations(declarations):
    return GOOD.replace(b'SYSTEM "ligolw_dtd.txt"', b"[" + declarations + b"]").replace(b">H1<", b">&a;<")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (with_declarations(b'<!ENTITY b "H1"><!ENTITY a "&b;&b;&b;">'), "never expanded"),
        (with_declarations(b'<!ENTITY a SYSTEM "detector.txt">'), "never expanded"),
        (GOOD.replace(b'" ">0 ', b'" ">&a;0 '), "do not match"),
        (GOOD[:-200], "truncated or damaged"),
        (GOOD.replace(b">2</Dim>", b">2000000000</Dim>"), "do not match"),
        (GOOD.replace(b"e-47", b"e-47 oops", 1), "do not match"),
        (b"<LIGO_LW><Table/></LIGO_LW>", "no noise spectrum"),
        (b"<LIGO_LW>" * (limits.MAX_XML_MARKS + 1), "over the limit"),
        (gzip.compress(b"<LIGO_LW>" + b" " * limits.MAX_XML_BYTES, 1), "over the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_documents_are_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_spectrum(("psd.xml", content))


def test_the_other_readers_say_what_it_is():
    for read in read_waveform, lambda file: read_strain(file, 0, 0):
        with pytest.raises(InputError, match="LIGO-LW XML"):
            read(("psd.xml", GOOD))
