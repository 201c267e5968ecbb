"""What is shown of an experiment: the class's points and shares, their Fig. 6, and a student's own maps."""

import base64
import math
from collections.abc import Mapping, Sequence
from sqlite3 import Row
from typing import Any

import numpy as np

from pmlr_core.arrays import Array
from pmlr_core.display.teaching.pooling import POOLED
from pmlr_core.study.results import WITHIN_DEGREES, wilson

from ...frames import Frame, pack
from ...plots.base import Chart, ChartAxis, band, line, points
from ...plots.burst_maps import BurstSky
from ...plots.palette import COLOURS, LABELS
from ...plots.wording import degrees
from ...scene import Scene
from ...settings.base import texts_of

# The signal scales of the curve.
SCALES = 1.0, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0


def summary(experiment: Row, found: Sequence[Row]) -> dict[str, Any]:
    """It goes to every page at every arrival, so its positions are whole milliradians."""
    texts = texts_of(experiment["link"])
    return {name: experiment[name] for name in ("id", "step", "link", "about")} | {
        "count": len(found),
        "circle": {
            "centre": [math.radians(float(texts[name])) for name in ("theta", "phi")],
            "radius": math.radians(WITHIN_DEGREES),
        },
        "statistics": {name: _of_statistic(name, found) for name in POOLED},
    }


def _of_statistic(name: str, found: Sequence[Row]) -> dict[str, Any]:
    within = sum(point[f"{name}_error"] <= WITHIN_DEGREES for point in found)
    positions = np.radians([[point[f"{name}_theta"], point[f"{name}_phi"]] for point in found])
    return {
        "colour": COLOURS[name],
        "points": np.rint(1000 * positions).astype(int).tolist(),
        "within": within,
        # The share, and the ends of its 95% confidence interval.
        "share": list(map(float, wilson(within / len(found), len(found)))) if found else None,
    }


class _Localised(Chart):
    x = ChartAxis("Signal scale G", 0, SCALES[-1] + 0.5)
    y = ChartAxis(f"Within {WITHIN_DEGREES:g}°", 0, 1.02, ticks=[(0, "0"), (0.5, "50%"), (1, "100%")])

    def update(self, peaks: Mapping[float, Array]) -> Frame:
        scales = np.array(sorted(peaks))
        is_within = np.array([peaks[scale][..., -1] <= WITHIN_DEGREES for scale in scales])
        frame: Frame = {"bands": [], "lines": [], "points": []}
        for column, name in enumerate(POOLED):
            share = wilson(is_within[..., column].mean(axis=1), is_within.shape[1])
            outline = np.append(scales, scales[::-1]), np.append(share.low, share.high[::-1])
            frame["bands"].append(band(*outline, COLOURS[name], 0.22))
            frame["lines"].append(line(scales, share.value, COLOURS[name], 2.5, label=LABELS[name]))
            frame["points"].append(points(scales, share.value, COLOURS[name]))
        return frame


def curve(peaks: Mapping[float, Array]) -> str:
    """The share that is localised against the signal scale, from the students' `peaks` at each."""
    return _as_text({"curve": _Localised().draw(peaks, None)})


def own_maps(scene: Scene) -> str:
    frames = {}
    for name in POOLED:
        frame = BurstSky(name).update(scene)
        caption = f"{LABELS[name]} is {degrees(scene.error_deg(name))} off."
        frames[name] = frame | {"sites": [], "caption": caption}
    return _as_text(frames)


def _as_text(frame: Frame) -> str:
    """The class's line carries JSON."""
    return base64.b64encode(pack(frame)).decode()
