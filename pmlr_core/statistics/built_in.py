"""The paper's four as definitions, and the formulas that a user may start from."""

from typing import NamedTuple

from .definition import of_formula

# By name, in the order of `likelihood.STATISTICS`. The colours are Okabe and Ito's.
BUILT_IN = {
    definition.name: definition
    for definition in (
        of_formula("sl", "SL", "#E69F00", "standard(a, b)"),
        of_formula("hard", "Hard", "#009E73", "hard_constraint(along_q0)"),
        of_formula("soft", "Soft", "#CC79A7", "soft_constraint(along_q0, along_q1, epsilon)"),
        of_formula("pmlr", "PMLR", "#1785CF", "penalised(a, b, kappa)"),
    )
}


class StartingPoint(NamedTuple):
    """A `formula` to begin with, its `title` in a menu, and one line `about` it."""

    title: str
    formula: str
    about: str


STARTING_POINTS = {
    "sl": StartingPoint("Standard likelihood", "(a**2 + b**2) / 2", "Half the energy in the response plane."),
    "hard": StartingPoint("Hard constraint", "along_q0**2 / 2", "Only the stronger polarisation counts."),
    "soft": StartingPoint(
        "Soft constraint",
        "(along_q0**2 + epsilon * along_q1**2) / 2",
        "The weaker polarisation counts by its relative sensitivity.",
    ),
    "pmlr": StartingPoint(
        "PMLR",
        "(a**2 + b**2 + ((a**2 - b**2) * (a**2 - b**2 - 2*kappa) + (2*a*b)**2)"
        " / sqrt((a**2 - b**2 - 2*kappa)**2 + (2*a*b)**2 + 1e-36)) / 4",
        "The likelihood at the penalised maximum; penalised(a, b, kappa) is the same.",
    ),
    "tikhonov": StartingPoint(
        "Tikhonov's regulator",
        "(nu0 / (nu0 + 0.1) * along_q0**2 + nu1 / (nu1 + 0.1) * along_q1**2) / 2",
        "A polarisation fades out where the sensitivity to it is below 0.1. Try penalty in place of 0.1.",
    ),
    "switch": StartingPoint(
        "A switch on ε, like cWB's",
        "(along_q0**2 + where(epsilon > 0.3, along_q1**2, 0)) / 2",
        "The weaker polarisation counts in full where ε is above 0.3, and not at all elsewhere.",
    ),
    "null": StartingPoint(
        "Less the null energy",
        "(along_q0**2 - (energy - a**2 - b**2)) / 2",
        "The hard constraint, less the energy that no wave from this direction explains.",
    ),
}
