"""Files of the kinds that users have, made from known waves and curves."""

import io

import numpy as np

from pmlr_core.files.inspection import inspect_spectrum, inspect_waveform

# Half a second around the window's centre.
TIMES = np.arange(-1024, 1024) / 4096
SECONDS = np.arange(-100, 400) / 10_000
FREQUENCIES = np.geomspace(5, 4000, 120)
QUANTUM = 3e-24 * np.hypot(20 / FREQUENCIES, np.hypot(1, FREQUENCIES / 500))
THERMAL = 2e-24 * np.hypot((30 / FREQUENCIES) ** 4, (100 / FREQUENCIES) ** 0.5)
SEISMIC = 1e-22 * (9 / FREQUENCIES) ** 9


def bounce(seconds, pitch=700.0):
    """h+ and h× of a tone that peaks at 0, rises in 1.4 cycles and decays in 2."""
    cycles = seconds * pitch
    envelope = np.where(cycles < 0, np.exp(-((cycles / 1.4) ** 2)), np.exp(-np.abs(cycles) / 2))
    return envelope * np.stack([np.cos(2 * np.pi * cycles), 0.6 * np.sin(2 * np.pi * cycles)])


def text(header, *columns, separator=" ", form="{:.10g}"):
    rows = [separator.join(map(form.format, row)) for row in np.transpose(columns)]
    return "\n".join([header, *rows, ""]).lstrip("\n").encode()


def npy(array):
    np.save(content := io.BytesIO(), array)
    return content.getvalue()


def waveform_in(content, **options):
    return inspect_waveform(("wave.dat", content), **options)


def spectrum_in(content, **options):
    return inspect_spectrum(("noise.dat", content), **options)


def above(hertz, wave):
    gain = 1 / (1 + (hertz / np.maximum(np.fft.rfftfreq(wave.shape[1], 1 / 4096), 1)) ** 8)
    return np.fft.irfft(np.fft.rfft(wave * np.hanning(wave.shape[1])) * gain)


def check_burst(reading, expected, lowest=150):
    """The burst is in the window's centre, and h+ and h× match with their signs, at the best common delay."""
    assert not reading.error
    found, expected = above(lowest, reading.result.polarisations(TIMES, None)), above(lowest, expected)
    product = np.sum(np.fft.rfft(found) * np.fft.rfft(expected).conj(), axis=0)
    overlaps = np.fft.fftshift(np.fft.irfft(product, 16 * len(TIMES))) * 16
    assert overlaps.max() > 0.98 * np.linalg.norm(found) * np.linalg.norm(expected)
    assert abs(np.argmax(overlaps) / 16 / 4096 + TIMES[0]) < 0.004


def ligolw(levels):
    """LIGO-LW XML with a flat spectrum from 10 to 2000 Hz for each detector, whose ASD is its level."""
    series = (
        '<LIGO_LW Name="REAL8FrequencySeries"><Param Name="f0:param">10</Param>\n'
        '<Array Name="psd:array"><Dim Name="Frequency" Scale="10">200</Dim><Dim>2</Dim>\n'
        f'<Stream Delimiter=" ">{" ".join(f"{10 * k} {level**2:g}" for k in range(200))}</Stream></Array>\n'
        f'<Param Name="instrument:param">{name}</Param></LIGO_LW>\n'
        for name, level in levels.items()
    )
    return f'<!DOCTYPE LIGO_LW SYSTEM "ligolw_dtd.txt">\n<LIGO_LW>{"".join(series)}</LIGO_LW>'.encode()
