"""The ceiling for any search: a matched filter that is told the waveform, but not its time, size or angle."""

from dataclasses import replace

import numpy as np
from scipy import fft

from ..arrays import Array
from ..kernel import evidence
from ..network_data import NetworkData
from ..sky_probability import refine
from ..skymap import Peak
from .bank import Shelf, Size
from .delay_table import DelayTable
from .filters import Filters
from .scout import Cells, choose_draws
from .segment import Segment

_DRAWS = 64
_KNOWN = Size(1, 1.0, 0, 0, _DRAWS)


def matched_search(data: NetworkData, wave: Array, sensitivity: tuple[float, ...]) -> Peak:
    """The log Bayes factor and the best position, in whitened `data`.

    `wave` (detectors or 1, 2, samples) is whitened and peaks in the middle of the window, as from
    `Scenario.wave`; `sensitivity` scales it for each detector.
    """
    segment = Segment.of(data.broadband)
    length = segment.length
    seen = wave[..., segment.first : segment.first + length] * np.array(sensitivity)[:, None, None]
    frequencies = fft.fftfreq(length)
    to_zero = np.exp(2j * np.pi * frequencies * sum(segment.window) / 2) * (frequencies > 0)
    templates = fft.fft(seen, length) * to_zero
    templates /= np.linalg.norm(templates)
    gram = (templates @ templates.conj().swapaxes(1, 2)).real / 2

    anchor, (draws,) = choose_draws({_KNOWN: [Cells(_scouting_shelf(templates, segment.rate), segment)]})
    exact = Filters.given(templates.conj()).picked(np.array([0]))
    table = DelayTable.of(anchor, [replace(draws, filters=(exact,), weights=draws.weights**0)])
    fields = table.outputs, table.centres, table.phases, table.lanes, table.tensors, table.baselines
    overlaps = np.stack([gram[:, 0, 0], gram[:, 1, 1], gram[:, 0, 1]], axis=1)
    # Each of the two factors then adds half of SNR² on average: the mean of F+² is 1/5, and Σ overlaps ½.
    variance = 5 * max(2 * draws.energy, 6**2)
    value, probability = refine(lambda towards: evidence.known_waveform(towards, *fields, overlaps, variance))
    return Peak(value, *probability.best)


def _scouting_shelf(templates: Array, rate: float) -> Shelf:
    """The wave as a patch: its own independent modes, which are one for a circular or a linear wave."""
    _, strengths, modes = np.linalg.svd(templates, full_matrices=False)
    count = 1 + int(strengths[:, 1].max() > 0.3 * strengths[:, 0].max())
    power = np.sum(np.abs(templates) ** 2, axis=1)
    length = templates.shape[-1]
    frequencies = np.arange(length) * rate / length
    centre = power.sum(axis=0) @ frequencies
    spread = np.sqrt(power.sum(axis=0) @ (frequencies - centre) ** 2) + rate / length
    return Shelf(
        np.array([centre]),
        np.array([1 / (2 * np.pi * spread)]),
        np.zeros(1),
        np.zeros(1),
        replace(Filters.given(modes[:, :count].conj()), power=power.sum(axis=1)[:, None]),
    )
