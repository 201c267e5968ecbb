"""The layout of a sweep in print: detection beside localisation, in a row for each signal scale."""

from matplotlib.figure import Figure

from pmlr_core.study.paired import GOALS
from pmlr_core.study.sweeps import SweepResult

from ..holoviews_plots import chart_view
from ..holoviews_plots.printing import draw, new_figure
from ..study.plots.reach import ReachCurves
from ..study.plots.sweep import Swept
from ..study.result import StudyResult


def sweep_figure(swept: SweepResult, angle: float) -> Figure:
    compares_eras = "era" in swept.sweep.names
    scales = swept.sweep.unswept_scales[: 1 if compares_eras else None]
    with new_figure(13, 4.2 * len(scales)) as figure:
        for row, scale in zip(figure.subplots(len(scales), len(GOALS), squeeze=False), scales, strict=True):
            result = StudyResult.without_page(swept, scale, angle)
            for axes, goal in zip(row, GOALS, strict=True):
                plot = ReachCurves(goal) if compares_eras else Swept(goal)
                title = swept.title(swept.leader(scale, angle), scale, goal, angle)
                draw(chart_view(plot.draw(result, None) or {}), axes, plot.title if compares_eras else title)
    return figure
