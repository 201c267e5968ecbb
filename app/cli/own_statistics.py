"""`--formula` and `--plugin`, which bring statistics of one's own to a command."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from pmlr_core.statistics import Definition, Plugin

Formulas = Annotated[
    list[str] | None,
    typer.Option(
        "--formula",
        metavar="NAME=TEXT",
        help="A statistic of your own, such as 'mine=along_q0**2/2'. Repeat it for several.",
    ),
]
Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin", metavar="FILE.py", help="Run this Python file, and take the statistics that it defines."
    ),
]


def own_statistics(
    formulas: Iterable[str] | None, plugins: Iterable[Path] | None
) -> "tuple[Definition, ...]":
    """Those of `--formula`, and then those of `--plugin`."""
    from pmlr_core.statistics import check_statistics

    typed = [of_formula(text) for text in formulas or ()]
    return check_statistics([*typed, *(one for file in load_plugins(plugins) for one in file.statistics)])


def load_plugins(paths: Iterable[Path] | None) -> "list[Plugin]":
    """Each file once. A notice tells of every function that cannot be compiled."""
    from contextlib import redirect_stdout

    from pmlr_core.statistics import load_plugin

    # What a plug-in prints must not spoil --json.
    with redirect_stdout(sys.stderr):
        plugins = [load_plugin(path) for path in {path.resolve(): path for path in paths or ()}.values()]
    for notice in (one.notice for plugin in plugins for one in plugin.statistics if one.notice):
        print(f"Notice: {notice}", file=sys.stderr)
    return plugins


def of_formula(text: str) -> "Definition":
    """From NAME=TEXT. A mistake is marked under the formula."""
    from pmlr_core import InputError
    from pmlr_core.statistics import FormulaError, define_statistic

    name, equals, formula = text.partition("=")
    if not equals or formula.startswith("=") or not name.strip().replace("-", "_").isidentifier():
        raise InputError("--formula takes NAME=TEXT, as in --formula 'mine=along_q0**2/2'.")
    try:
        return define_statistic(name.strip(), formula)
    except FormulaError as mistake:
        start, stop = mistake.span
        line = "".join(sign if sign.isprintable() else " " for sign in formula)
        marked = f"\n  {line}\n  {' ' * start}{'^' * (stop - start)}" if 0 < len(line) <= 200 else ""
        raise InputError(f"--formula {name.strip()}: {mistake}{marked}") from None
