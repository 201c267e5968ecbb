"""Which column of a waveform's table holds its times."""

import re

import numpy as np

from ...arrays import Array
from ..reading import Reading
from ..table.columns import Column, listed
from .sampling import SAME_TIME

_TIME = re.compile(r"\W*(t|times?|t_?(pb|b|bounce|ms|sec|ret)|timems|u ?/ ?m|zeit|temps|tiempo)(?![a-z])")


def is_time(title: str) -> bool:
    return bool(_TIME.match(title))


def find_clock(
    reading: Reading, columns: list[Column], of_the_wave: list[Column], has_rate: bool
) -> Column | None:
    """By its title, or else by its rising. Titles say that the columns `of_the_wave` are something else."""
    if titled := [column for column in columns if is_time(column.title)]:
        return titled[0]
    rising = [column for column in columns if _rises(column.values) and column not in of_the_wave]
    if len(columns) == 1 or not rising:
        return None
    if rising[0] is not columns[0] and has_rate and len(columns) == 2 and (columns[0].values >= 0).all():
        return None  # an amplitude, and its phase
    if columns[0].counts_rows and len(columns) > 2 and columns[1] in rising:
        return columns[1]
    even = [column for column in rising if _is_even(column.values)]
    if len(rising) == 1 or (rising[0] is columns[0] and even[:1] in ([], rising[:1])):
        return rising[0]
    if len(even) == 1 and rising[0] is not columns[0]:
        return even[0]
    reading.choices["column"] = {f"time={column.number}": f"time in column {column}" for column in rising}
    raise reading.source.question(
        f"has several columns that may be its times: {listed(rising)}",
        "column",
        "Say which with {setting}",
        f"time={rising[-1].number}",
    )


def _rises(values: Array) -> bool:
    """Times keep rising, but for restarts and rounding. Memory rises too, but a burst swings across it."""
    steps = np.diff(values[np.isfinite(values)])
    falls = steps < -SAME_TIME * (np.percentile(np.abs(steps), 75) if len(steps) else 0)
    return bool(
        (steps > 0).sum() > 0.3 * len(steps)
        and falls.sum() <= 1 + len(steps) / 50
        and not (falls[1:] & falls[:-1]).any()
    )


def _is_even(values: Array) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(np.isclose(steps, np.median(steps), rtol=0.02, atol=0).mean() > 0.9)
