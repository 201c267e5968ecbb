"""The plots of one result, by their names."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import holoviews as hv

from pmlr_core import InputError

from ..holoviews_plots import chart_view, sky_view, table_view
from ..plots.base import Plot

_VIEWS: dict[str, Callable[..., hv.core.Dimensioned]] = {
    "chart": chart_view,
    "sky": sky_view,
    "table": table_view,
}


class Plots(Mapping[str, Any]):
    """HoloViews objects, by the names of `enlarge=`.

    Each is made when it is asked for, and anew each time, so that `.opts` on one changes no other.
    `result_for` and `title_of` give each of the `plots` its result and its title. `needs` says of each plot
    that this result cannot give what it lacks.
    """

    def __init__(
        self,
        plots: Iterable[Plot],
        result_for: Callable[[Plot], Any],
        title_of: Callable[[Plot], str],
        needs: Mapping[str, str],
    ) -> None:
        self._plots = {plot.name: plot for plot in plots if plot.name not in needs}
        self._result_for = result_for
        self._title_of = title_of
        self._needs = needs

    def __getitem__(self, name: str) -> Any:
        if name in self._needs:
            raise KeyError(f"The plot {name} needs {self._needs[name]}.")
        if name not in self._plots:
            raise KeyError(f"There is no plot {name}. Choose from {', '.join(self)}.")
        plot = self._plots[name]
        frame = plot.draw(self._result_for(plot), None)
        if frame and "problem" in frame:
            raise InputError(frame["problem"])
        return _VIEWS[plot.kind](frame, self._title_of(plot))

    def __contains__(self, name: object) -> bool:
        return name in self._plots

    def __iter__(self) -> Iterator[str]:
        return iter(self._plots)

    def __len__(self) -> int:
        return len(self._plots)

    def __repr__(self) -> str:
        return f"<Plots: {', '.join(self)}>"
