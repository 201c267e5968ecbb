"""The setting that holds a visitor's own statistic, as a formula."""

from pmlr_core.statistics import Definition, FormulaError, define_statistic

from ..host import bounds
from ..host.plugins import OWN
from .fields import Field

OWN_LABEL = "Your own"


class Formula(Field):
    """It keeps a text with a mistake too, so that neither the box nor the link loses what was typed."""

    __slots__ = ()
    # Well over what the core takes, whose message says more.
    longest = 2000
    outlasts_presets = True

    def __init__(self) -> None:
        doc = (
            "The value of one sample of the lined-up data, at one place on the sky. A map sums it over the "
            "window. Enter maps it."
        )
        super().__init__("", "Formula", doc)

    def parse(self, text: str) -> str:
        # A formula may be pasted from several lines.
        return " ".join(text.split())


@bounds.formulas
def statistic_of(formula: str) -> Definition:
    """Or a `FormulaError`."""
    return define_statistic(OWN, formula, label=OWN_LABEL)


def mistake_in(formula: str) -> FormulaError | None:
    try:
        if formula:
            statistic_of(formula)
    except FormulaError as mistake:
        return mistake
    return None
