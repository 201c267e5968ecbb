"""Everything that decides a study's numbers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ...amplitudes import distance_in_words
from ...errors import InputError, check_integer, check_number
from ...likelihood import STATISTICS
from ...network import Network
from ...simulation import MAX_SCALE, MAX_SEED, Scenario
from ...sky import check_nside
from ...skymap import check_penalty
from ...snr_variability import check_measure
from ...statistics import BUILT_IN, Definition, check_statistics
from ..event_noise import FEWEST_STRETCHES, RecordedNoise
from .ranges import spanning_distances, spanning_hrss

if TYPE_CHECKING:
    from ...event import Event

ALL_STATISTICS = (*STATISTICS, "adaptive", "matched")
MAX_TRIALS = 1_000_000
MAX_LIST = 32
# Trials × scales × statistics: each is five float32 in memory and in the file.
MAX_RESULTS = 20_000_000

# The quantities that change with the measure of variability.
_OF_MEASURE = "mu0", "mu1", "kappa"

_Item = TypeVar("_Item")


class _Derived(tuple[float, ...]):
    """Scales that nobody gave, and that `dataclasses.replace` may therefore pass along with an hrss."""


class Statistic(NamedTuple):
    """One column of a study, by the statistic's `name`.

    PMLR has a `penalty` and a `measure`. One's own has the first if it uses penalty or kappa, and the second
    if it uses mu0, mu1 or kappa.
    """

    name: str
    penalty: float | None = None
    measure: str | None = None

    def __str__(self) -> str:
        name = self.name if self.penalty is None else f"{self.name} {self.penalty:g}"
        return name if self.measure in (None, "sky") else f"{name} ({self.measure})"


@dataclass(frozen=True)
class StudySettings:
    """`trials` trials of noise alone, and as many with a burst of the `scenario` at each of the `scales` G.

    The `statistics` are the names of built-in ones, and one's own from `define_statistic`. Each runs at all
    the `penalties` and with all the `measures` that matter to it. The paper's and one's own search a grid of
    `nside`, `centred` or not, and then finer grids around their best pixels if `refined`. The `seed` decides
    every trial. The noise is Gaussian unless `noise` is given; `in_noise_of` sets that up.

    In place of `scales`, give `hrss` in 1/√Hz or `distances` in Mpc: a list, or "auto" for eight that span
    the curves. The scenario is then made whole, and `scales` become the G of each, from the faintest up.
    """

    scenario: Scenario = field(default_factory=Scenario)
    scales: Sequence[float] = (3.0, 5.0, 10.0)
    penalties: Sequence[float] = (150.0, 1500.0)
    statistics: Sequence[str | Definition] = (*STATISTICS, "adaptive")
    measures: Sequence[str] = ("sky",)
    trials: int = 1000
    seed: int = 0
    centred: bool = True
    nside: int = 32
    refined: bool = True
    noise: RecordedNoise | None = None
    hrss: Sequence[float] = ()
    distances: Sequence[float] = ()

    def __post_init__(self) -> None:
        chosen = _checked_list("statistics", self.statistics, _check_statistic)
        own = check_statistics(one for one in chosen if isinstance(one, Definition))
        tidy: dict[str, Sequence[object]] = {
            "penalties": sorted(_checked_list("penalties", self.penalties, check_penalty)),
            "statistics": [*(name for name in ALL_STATISTICS if name in chosen), *own],
            "measures": _checked_list("measures", self.measures, check_measure),
        }
        if len(self.hrss) or len(self.distances):
            self._set_amplitudes()
        else:
            tidy |= {"hrss": (), "distances": ()}
            tidy["scales"] = sorted(_checked_list("scales", self.scales, _check_scale))
        for name, values in tidy.items():
            object.__setattr__(self, name, tuple(values))
        object.__setattr__(self, "trials", check_integer("The number of trials", self.trials, 1, MAX_TRIALS))
        object.__setattr__(self, "seed", check_integer("The seed", self.seed, 0, MAX_SEED))
        object.__setattr__(self, "nside", check_nside(self.nside, 4, 64))
        if (size := self.trials * len(self.scales) * len(self.columns)) > MAX_RESULTS:
            raise InputError(
                f"Trials × scales × statistics is {size:,}, over the limit of {MAX_RESULTS:,}; ask for fewer."
            )
        if self.noise is not None:
            self._check_noise(self.noise)

    def _set_amplitudes(self) -> None:
        has_scales = not isinstance(self.scales, _Derived) and tuple(self.scales) != StudySettings.scales
        if has_scales or (len(self.hrss) and len(self.distances)):
            raise InputError("Give one of scales, hrss and distances.")
        scenario = self.scenario.whole()
        hrss = _amplitudes("values of hrss", self.hrss, lambda: spanning_hrss(scenario))
        distances = _amplitudes("distances", self.distances, lambda: spanning_distances(scenario))[::-1]
        scales = [scenario.scale_at(hrss=one) for one in hrss]
        scales += [scenario.scale_at(distance=one) for one in distances]
        tidy = {"scenario": scenario, "hrss": hrss, "distances": distances, "scales": _Derived(scales)}
        for name, value in tidy.items():
            object.__setattr__(self, name, value)

    @property
    def loudness(self) -> str:
        """How it was given: as "scale", "hrss" or "distance"."""
        return "hrss" if self.hrss else "distance" if self.distances else "scale"

    def amplitudes_at(self, scale: float) -> dict[str, float | None]:
        """The "hrss" and the "distance_mpc" of one of the `scales`, G = `scale`; None where there is none."""
        place = self.scales.index(scale)
        return {
            "hrss": self.hrss[place] if self.hrss else self.scenario.hrss_at(scale),
            "distance_mpc": self.distances[place] if self.distances else self.scenario.distance_at(scale),
        }

    @property
    def loudness_title(self) -> str:
        """Of a column of `loudness_value`."""
        return {"scale": "G", "hrss": "hrss", "distance": "Distance"}[self.loudness]

    def loudness_value(self, scale: float) -> str:
        """One of the `scales`, G = `scale`, as it was given: "3", "1e-22" or "10 kpc"."""
        if self.loudness == "scale":
            return f"{scale:g}"
        given = (self.hrss or self.distances)[self.scales.index(scale)]
        return f"{given:g}" if self.hrss else distance_in_words(given, 6)

    def loudness_in_words(self, scale: float) -> str:
        """The same for G = `scale`, as "G = 3", "hrss 1e-22" or "10 kpc"."""
        return {"scale": "G = ", "hrss": "hrss ", "distance": ""}[self.loudness] + self.loudness_value(scale)

    def in_noise_of(self, event: "Event") -> "StudySettings":
        """The same study with the detectors of `event`, their spectra, and their noise away from it."""
        given = self.scenario.network
        network = given if given.names == event.detectors else Network(event.detectors)
        scenario = replace(self.scenario, network=network, spectra=event.spectra)
        return replace(self, scenario=scenario, noise=RecordedNoise.of(event))

    @cached_property
    def stretches(self) -> int | None:
        """How many independent stretches the recorded noise gives each detector."""
        return None if self.noise is None else len(self.noise.stretches(self.scenario.shape[1]))

    def _check_noise(self, noise: RecordedNoise) -> None:
        if len(noise.samples) != len(self.scenario.network):
            raise InputError(f"The noise of {noise.label} is not that of {self.scenario.network}.")
        if (self.stretches or 0) < max(FEWEST_STRETCHES, len(noise.samples)):
            raise InputError(
                f"The data of {noise.label} hold only {self.stretches} stretches of noise away from the "
                "event. Give more data, or shorten the window."
            )

    @cached_property
    def own(self) -> dict[str, Definition]:
        """The statistics of one's own, by name."""
        return {one.name: one for one in self.statistics if isinstance(one, Definition)}

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of all the statistics: the built-in ones, and then one's own."""
        return tuple(one.name if isinstance(one, Definition) else one for one in self.statistics)

    @property
    def judged(self) -> list[str]:
        """The statistics for which the study has an answer: PMLR and one's own."""
        return [name for name in self.names if name == "pmlr" or name in self.own]

    @property
    def penalised(self) -> list[str]:
        """The statistics that run at each penalty."""
        return [name for name in self.names if self.columns_of(name)[0].penalty is not None]

    @cached_property
    def columns(self) -> tuple[Statistic, ...]:
        columns = []
        for name in self.names:
            definition = self.own.get(name) or BUILT_IN.get(name)
            has_penalty = definition and definition.uses_penalty
            has_measure = definition and not definition.quantities.isdisjoint(_OF_MEASURE)
            for measure in self.measures if has_measure else [None]:
                columns += [Statistic(name, p, measure) for p in (self.penalties if has_penalty else [None])]
        return tuple(columns)

    def columns_of(self, name: str, measure: str | None = None) -> list[Statistic]:
        """Those of the statistic `name`: all, or those that hold for one `measure`."""
        columns = [column for column in self.columns if column.name == name]
        return [column for column in columns if measure is None or column.measure in (None, measure)]

    def with_functions(self, definitions: Iterable[Definition]) -> "StudySettings":
        """The settings of a file, which holds no code, with its functions taken from these `definitions`."""
        loaded = {(one, one.quantities): one for one in definitions}
        own = [loaded.get((one, one.quantities), one) for one in self.own.values()]
        return replace(self, statistics=[*(name for name in self.names if name not in self.own), *own])

    @property
    def missing_functions(self) -> list[str]:
        """The statistics that are known only from a file, and so cannot run."""
        return [name for name, one in self.own.items() if one.rule is None]

    def check_functions(self) -> None:
        """Refuse to run if there are `missing_functions`."""
        if missing := ", ".join(self.missing_functions):
            raise InputError(
                f"A study file holds no code, so more trials need the very function of {missing} that it was "
                "run with, from its plug-in or its script."
            )


def _checked_list(name: str, values: Iterable[_Item], check: Callable[[_Item], _Item]) -> list[_Item]:
    unique = list(dict.fromkeys(map(check, values)))
    if not 1 <= len(unique) <= MAX_LIST:
        raise InputError(f"A study takes 1 to {MAX_LIST} {name}, not {len(unique)}.")
    return unique


def _amplitudes(name: str, given: Sequence[float], spanning: Callable[[], list[float]]) -> tuple[float, ...]:
    """In rising order."""
    if not len(given):
        return ()
    values = spanning() if isinstance(given, str) and given == "auto" else given
    return tuple(sorted(_checked_list(name, values, lambda one: check_number(f"Each of the {name}", one, 0))))


def _check_scale(scale: float) -> float:
    return check_number("The signal scale G", scale, 0, MAX_SCALE)


def _check_statistic(given: str | Definition) -> str | Definition:
    if isinstance(given, Definition):
        return given.name if given.is_built_in else given
    if not isinstance(given, str):
        raise InputError(f'Make a statistic with define_statistic("mine", …); {given!r:.60} is not one.')
    if given.lower() not in ALL_STATISTICS:
        raise InputError(f"Unknown statistic {given!r:.60}; choose from {', '.join(ALL_STATISTICS)}.")
    return given.lower()
