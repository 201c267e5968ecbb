"""A formula is data: what it may hold, what it means, and what is said of a mistake."""

import builtins
import operator
import pickle
import random
import sys
from collections import Counter

import numpy as np
import pytest

import pmlr_core as pmlr
from pmlr_core import define_statistic, likelihood
from pmlr_core.alignment import DelayBank
from pmlr_core.geometry import grid_geometry
from pmlr_core.kernel import operations, own
from pmlr_core.network_data import NetworkData
from pmlr_core.skymap import maps_of
from pmlr_core.statistics import QUANTITIES, Definition, FormulaError, NotFiniteError
from pmlr_core.statistics.formula import FUNCTIONS
from pmlr_core.statistics.program import OPERATIONS
from pmlr_core.statistics.quantities import of_places, of_samples
from pmlr_core.statistics.sums import window_sums

# A window of one sample, so that a map is the formula's value.
DATA = NetworkData(
    np.random.default_rng(5).standard_normal((3, 512)), pmlr.Network("H1,L1,G1"), 4096, slice(250, 251)
)
SIGNS = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "**": operator.pow},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne},
}
CALLS = {
    **{"sqrt": (1, np.sqrt), "abs": (1, np.abs), "exp": (1, np.exp), "log": (1, np.log)},
    **{"min": (2, np.minimum), "max": (2, np.maximum), "where": (3, np.where), "-": (1, np.negative)},
    "standard": (2, likelihood.standard),
    "hard_constraint": (1, likelihood.hard_constraint),
    "soft_constraint": (3, likelihood.soft_constraint),
    "penalised": (3, likelihood.penalised),
}


def random_formula(rng, quantities, depth, parts):
    """Its text, and its value by numpy alone. `parts` gathers the values of everything in it."""
    if depth == 0 or rng.random() < 0.1:
        text = rng.choice([*QUANTITIES, "a", "b", "2", "3", "0.5", "1.7", ".25e1"])
        value = quantities[text] if text in quantities else float(text)
    elif rng.random() < 0.55:
        sign = rng.choice([*SIGNS, *"+-*/", "**"])
        (left, x), (right, y) = (random_formula(rng, quantities, depth - 1, parts) for _ in range(2))
        text, value = f"({left} {sign} {right})", SIGNS[sign](x, y)
    else:
        name, (count, function) = rng.choice(list(CALLS.items()))
        texts, values = zip(
            *(random_formula(rng, quantities, depth - 1, parts) for _ in range(count)), strict=True
        )
        text, value = f"({name}({', '.join(texts)}))", function(*values)
    parts.append(np.broadcast_to(value, quantities["a"].shape).astype(quantities["a"].dtype))
    return text, parts[-1]


def test_random_valid_formulas_equal_numpy():
    bank, geometry = DelayBank.of(DATA), grid_geometry(DATA.network, 4)
    quantities = of_samples(bank, geometry) | of_places(geometry, 0.3, QUANTITIES)
    rounded = {name: values.astype(np.float32) for name, values in quantities.items()}
    compared = 0
    for seed in range(400):
        parts = []
        with np.errstate(all="ignore"):
            text, expected = random_formula(random.Random(seed), quantities, 1 + seed % 4, parts)
            _, in_float32 = random_formula(random.Random(seed), rounded, 1 + seed % 4, [])
        try:
            mine = define_statistic("mine", text)
        except FormulaError as error:
            assert "no finite result" in str(error) or "too much" in str(error) or len(text) > 500
            continue
        # Only where float32, which the kernel computes in, can give the value at all.
        sizes = np.abs(np.hstack(parts))
        is_fair = ~((sizes > 1e8) | ((sizes < 1e-8) & (sizes > 0))).any(axis=1)
        is_fair &= np.isclose(in_float32, expected, 1e-5, 1e-5, equal_nan=True)[:, 0]
        for kernel, tolerance in ("numpy", 1e-9), ("compiled", 1e-3):
            found = window_sums(mine, bank, np.ones(1), geometry, 0.3, kernel, 1)
            np.testing.assert_allclose(
                found[is_fair], expected[is_fair, 0], tolerance, tolerance, err_msg=text
            )
        compared += np.sum(is_fair & np.isfinite(expected[:, 0]))
    assert compared > 250 * len(geometry)


def test_each_operation_on_vectors_equals_numpys_also_at_its_edges():
    assert set(operations.NAMES) == set(OPERATIONS)
    edges = [0, 1, -1, 2, -2, 3, -3, 0.5, -0.5, 1e-20, 1e20, 80, -80, 200, -200, np.inf, -np.inf, np.nan]
    bank, geometry = DelayBank.of(DATA), grid_geometry(DATA.network, 8)
    operands = np.random.default_rng(0).normal(0, 4, (len(geometry), 3)).astype(np.float32)
    operands[: len(edges) ** 2, :2] = [(x, y) for x in edges for y in edges]
    for place, name in enumerate(operations.NAMES):
        code = own.Code(((place, 5, 6, 7),), result=8)
        found = own.sums(code, np.empty(0, np.float32), operands, bank, np.ones(1), geometry.table, False)
        count = 3 if name == "where" else getattr(OPERATIONS[name], "nin", 2)
        with np.errstate(all="ignore"):
            expected = OPERATIONS[name](*operands.T[:count])
        # C gives −∞ to a fractional power a value, unlike any other negative number.
        kept = (operands[:, 0] != -np.inf) | (name != "power")
        np.testing.assert_allclose(found[kept], expected[kept], rtol=2e-5, atol=1e-37, err_msg=name)


def random_text(rng):
    """Words and signs in any order, with now and then any character at all."""
    words = [
        *QUANTITIES,
        *FUNCTIONS,
        *SIGNS,
        *"(((()))),,. \n\0[]{}'#\\;:=@_²ε",
        "2",
        "1e9",
        "07",
        "if",
        "for",
    ]
    return "".join(
        rng.choice(words) if rng.random() < 0.95 else chr(int(2 ** rng.uniform(0, 20)))
        for _ in range(rng.randint(0, 6))
    )


def test_random_text_gives_a_map_or_a_message():
    rng = random.Random(22)
    outcomes = Counter()
    for text in (random_text(rng) for _ in range(4000)):
        try:
            mine = define_statistic("mine", text)
            assert mine.formula.isascii() and mine.formula.isprintable()
            assert np.isfinite(maps_of(DATA, 1, 2, statistics=[mine])["mine"]).all()
            outcomes["map"] += 1
        except FormulaError as error:
            assert 0 <= error.span[0] <= error.span[1] <= len(text)
            assert str(error).isprintable()
            outcomes["mistake"] += 1
        except NotFiniteError:
            outcomes["not finite"] += 1
    assert outcomes["map"] > 100 and outcomes["mistake"] > 100


@pytest.mark.parametrize(
    ("formula", "marked", "said", "suggestion"),
    [
        (
            "a * epsilom",
            "epsilom",
            "unknown name 'epsilom', at character 5. Did you mean epsilon?",
            "epsilon",
        ),
        ("\u00a0 ε * a", "ε", "unknown name", "epsilon"),
        ("q0**2", "q0", "unknown name", "along_q0"),
        ("penalized(a, b, kappa)", "penalized", "unknown name", "penalised"),
        ("a^2", "^", "cannot hold the sign", "**"),
        ("a²", "²", "cannot hold the sign", "**2"),
        ("2a", "a", "lacks a sign", ""),
        ("a(b)", "(", "lacks a sign", ""),
        ("sqrt((a)", "(", "never closed", ""),
        ("a)", ")", "not open", ""),
        (" \n a +", "+", "ends too soon", ""),
        ("a + / b", "/", "cannot be read", ""),
        ("  1 + min(a)", "min(a)", "min(x, y, …)", ""),
        ("1 + sqrt", "sqrt", "as in sqrt(x)", ""),
        ("0,5 * a", "0,5 * a", "decimal mark", ""),
        ("", "", "is empty", ""),
        # What would be code in Python.
        ("a.__class__", ".", "cannot hold", ""),
        ("a[0]", "[", "cannot hold", ""),
        ("open('x')", "open", "unknown name", ""),
        ("__import__", "__import__", "unknown name", ""),
        ("max(*a)", "*a", "cannot be read", ""),
        ("max(a, b, **a)", "max(a, b, **a)", "cannot be read", ""),
        # What would take long.
        ("a" + " " * 499 + "+b", "+b", "limit of 500", ""),
        ("(" * 200 + "a" + ")" * 200, "(", "more than 24 brackets", ""),
        ("-" * 499 + "a", "-" * 398 + "a", "nested too deeply", ""),
        ("a + 9**9**9**9", "9**9**9", "no finite result", ""),
        ("9" * 400, "9" * 400, "too large", ""),
        ("a**" * 50 + "a", "a**" * 50 + "a", "too much arithmetic", ""),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_mistake_is_marked_where_it_is(formula, marked, said, suggestion):
    with pytest.raises(FormulaError) as caught:
        define_statistic("mine", formula)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (formula[slice(*error.span)], error.suggestion) == (marked, suggestion)
    assert said in str(error)


def test_a_formula_never_becomes_code(monkeypatch):
    define_statistic("mine", "sqrt(abs(b))")  # so that what is imported on first use has been
    for name in "eval", "exec":
        monkeypatch.setattr(builtins, name, lambda *_: sys.exit("A formula was run."))
    mine = define_statistic("mine", "where(0 < a <= 2, -a**2, max(a, b, 1)) + 2**-1")
    assert mine.value(a=np.array([1.5, 3, -1]), b=0).tolist() == [-1.75, 3.5, 1.5]


@pytest.mark.parametrize(
    "record",
    [
        None,
        {"name": "mine"},
        {"name": "pmlr", "label": "x", "colour": "#000000", "formula": "a"},
        {"name": "mine", "label": "$x^$", "colour": "#000000", "formula": "a"},
        {"name": "mine", "label": "x", "colour": "red;x", "formula": "a"},
        {"name": "mine", "label": "x", "colour": "#000000", "formula": "a.real"},
        {"name": "mine", "label": "x", "colour": "#000000", "formula": print},
        {"name": "mine", "label": "x", "colour": "#000000", "source_hash": "<b>", "quantities": []},
    ],
)
def test_a_stored_record_is_checked_like_typed_text(record):
    with pytest.raises(pmlr.InputError):
        Definition.from_record(record)
