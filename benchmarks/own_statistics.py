"""A user's statistic against the built-in four, in the core: nside 64, 64 samples, one thread."""

import time
from dataclasses import replace
from functools import partial
from itertools import count

import pmlr_core as pmlr
from benchmarks.measuring import median_ms
from pmlr_core import likelihood
from pmlr_core.alignment import DelayBank
from pmlr_core.geometry import grid_geometry
from pmlr_core.kernel import compiled
from pmlr_core.skymap import maps_of
from pmlr_core.statistics import STARTING_POINTS, FormulaError, own_values

FUNCTIONS = likelihood.standard, likelihood.hard_constraint, likelihood.soft_constraint, likelihood.penalised
# As much arithmetic as a formula may have.
DEAREST = " + ".join(f"abs(a + kappa**0.{k})**1.{k}" for k in range(1, 8))
HOSTILE = (
    "a.__class__",
    "a[0]",
    "open(a)",
    "a" * 10**6,
    "(" * 249 + "a" + ")" * 249,
    "-" * 499 + "a",
    "9**9**9**9",
)


def once_ms(work):
    began = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - began)


def functions(data):
    bank, geometry = DelayBank.of(data), grid_geometry(data.network, 64)
    print("A compiled function's map, over that of the built-in four (at most 1.5)")
    for function in FUNCTIONS:
        mine = pmlr.define_statistic("mine", function)
        first = once_ms(lambda mine=mine: own_values(mine, bank, geometry, [1]))
        four, own, four_centred, own_centred = median_ms(
            lambda: compiled.statistics(bank, geometry, [1]),
            lambda mine=mine: own_values(mine, bank, geometry, [1]),
            lambda: compiled.statistics(bank, geometry, [1], 1),
            lambda mine=mine: own_values(mine, bank, geometry, [1], 1),
        )
        print(
            f"  {function.__name__}: {own / four:.2f} ({own:.2f} ms over {four:.2f} ms); "
            f"centred {own_centred / four_centred:.2f}; compiled in {first:.0f} ms"
        )


def formulas(data):
    """A slider of the penalty or of the network also makes the noise mean again."""
    penalties, sensitivities = count(2), count(1.0, 0.001)

    def five_maps(formula, penalty=1, network=data.network):
        mine = pmlr.define_statistic("mine", formula)
        maps_of(replace(data, network=network), penalty, 64, threads=1, statistics=[mine])

    def other_network():
        return pmlr.Network("H1,L1,G1", sensitivity=[1, 1, next(sensitivities)])

    print("A formula with the built-in four, centred, in ms: first (at most 1000), then with new")
    print("data, a new penalty and a new network (each at most 150)")
    for name, formula in (
        {name: one.formula for name, one in STARTING_POINTS.items()} | {"dearest": DEAREST}
    ).items():
        first = once_ms(partial(five_maps, formula))
        later = median_ms(
            partial(five_maps, formula),
            lambda formula=formula: five_maps(formula, penalty=next(penalties)),
            lambda formula=formula: five_maps(formula, network=other_network()),
            rounds=5,
        )
        print(f"  {name}: {first:.0f};", ", ".join(f"{each:.1f}" for each in later))


def refuse(formula):
    try:
        pmlr.define_statistic("mine", formula)
    except FormulaError:
        return
    raise AssertionError(formula)


def main():
    data = pmlr.simulate(pmlr.Scenario(), 0.9, 4.9, scale=5, seed=1).data
    maps_of(data)
    # As a server does before its first visitor.
    loading = once_ms(lambda: maps_of(data, nside=2, statistics=[pmlr.define_statistic("mine", "a")]))
    print(f"Loading the interpreter: {loading:.0f} ms")
    formulas(data)
    functions(data)
    print(
        f"The slowest refusal: {max(once_ms(partial(refuse, text)) for text in HOSTILE):.1f} ms (at most 100)"
    )


if __name__ == "__main__":
    main()
