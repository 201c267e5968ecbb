"""Statistics that are Python functions, the definitions that hold them, and plug-ins."""

import math
import pickle
import re
import subprocess
import sys
from functools import partial

import numpy as np
import pytest

import pmlr_core as pmlr
from pmlr_core import define_statistic, likelihood
from pmlr_core.skymap import maps_of
from pmlr_core.statistics import BUILT_IN, Definition, check_statistics, load_plugin

DATA = pmlr.simulate(pmlr.Scenario(), 0.9, 4.9, scale=5, seed=1).data
PLUGIN = '''
import numpy as np
from pmlr_core import define_statistic
from pmlr_core.statistics import BUILT_IN, card

WEIGHT = {weight}

def softened(x):
    return WEIGHT * np.tanh(x)

slow = define_statistic("slow", lambda a: softened(a))
family = [define_statistic(f"power{{n}}", f"abs(b)**{{n}}") for n in (1, 2)] + [BUILT_IN["sl"], slow]

@card("Twice")
def twice(result):
    """Its help."""
    return 2 * result
'''


def switch(along_q0, along_q1, epsilon, limit=0.3):
    value = along_q0**2
    if epsilon > limit and abs(along_q1) > 1:
        value += max(along_q1, 0) ** 2
    return value / 2


def with_numpy(a, b):
    return np.where(
        (a > 0) & ~(b > 1) | (a < -2), np.clip(np.hypot(a, b), 0.5, 2), np.sign(b) * np.log10(a * a)
    )


def through_an_alias(a):
    same = a
    same *= 2
    return a


@pytest.mark.parametrize(
    ("function", "formula", "notice"),
    [
        (switch, "(along_q0**2 + (epsilon > 0.3) * (along_q1 > 1) * along_q1**2) / 2", ""),
        (partial(switch, limit=2), "along_q0**2 / 2", ""),
        (
            with_numpy,
            "where((a > 0) * (b <= 1) + (a < -2), min(max(sqrt(a*a + b*b), 0.5), 2),"
            " b / abs(b) * log(a*a) / log(10))",
            "",
        ),
        (lambda a: np.tanh(a), "1 - 2 / (exp(2*a) + 1)", "runs in numpy, .* it calls tanh"),
        (lambda a: math.exp(a), "exp(a)", "one sample at a time, .* the functions of `math`"),
        (lambda a: a.clip(0), "max(a, 0)", "runs in numpy, .* needs real arrays"),
        (through_an_alias, "2 * a", "gives other values"),
    ],
)
def test_a_function_is_compiled_or_else_says_why_not(function, formula, notice):
    mine, twin = define_statistic("mine", function), define_statistic("twin", formula)
    assert bool(mine.notice) == bool(notice) and re.search(notice, mine.notice)
    maps = maps_of(DATA, 1, 2, statistics=[mine, twin])
    np.testing.assert_allclose(maps["mine"], maps["twin"], atol=0.02)


@pytest.mark.parametrize(
    ("function", "said"),
    [
        (lambda a, eps: a, "takes 'eps', which is no quantity. Did you mean epsilon?"),
        (lambda *quantities: 1, "must name its arguments"),
        (lambda a: None, "gives no number"),
        (lambda a: a + undefined, "NameError"),  # noqa: F821
        (lambda a: a * 1j, "gives no number"),
        (lambda a: a - a.mean(), "from that sample alone"),
        (3, "must be a formula or a function"),
    ],
)
def test_a_function_that_is_no_statistic_is_refused(function, said):
    with pytest.raises(pmlr.InputError, match=re.escape(said)):
        define_statistic("mine", function)


def test_a_function_that_fails_only_on_the_data_is_named():
    def picky(a):
        if np.size(a) > 100:
            raise ValueError("too many")
        return np.tanh(a)

    with pytest.raises(pmlr.InputError, match="statistic mine fails: ValueError: too many"):
        maps_of(DATA, 1, 2, statistics=[define_statistic("mine", picky)])


@pytest.mark.parametrize(
    "name", ["pmlr", "SL", "adaptive", "matched", "", "a b", "=1", "é", "x" * 25, "a\n", 3]
)
def test_a_taken_or_unfit_name_is_refused(name):
    with pytest.raises(pmlr.InputError, match="name"):
        define_statistic(name, "a")


def test_definitions_are_equal_by_what_they_compute():
    def scaled(factor):
        return define_statistic("mine", lambda a: factor * a)

    def switched(limit):
        return define_statistic("mine", lambda a, epsilon: a * (epsilon > limit))

    assert len({scaled(1), scaled(1), scaled(2)}) == 2
    assert switched(0.3) != switched(0.31)  # no tried sample lies between, so their values are the same
    assert define_statistic("mine", " a  +\nb", label="Mine") == define_statistic("mine", "a + b")
    assert define_statistic("mine", likelihood.penalised).uses_penalty
    assert not define_statistic("mine", lambda a, penalty: a).uses_penalty
    with pytest.raises(pmlr.InputError, match="Two different statistics are called mine"):
        pmlr.sky_maps(DATA, statistics=[scaled(1), scaled(2)])
    for undefined in ["a**2"], "a**2", likelihood.standard:
        with pytest.raises(pmlr.InputError, match="define_statistic"):
            pmlr.sky_maps(DATA, statistics=undefined)
    first, second = check_statistics(
        [scaled(1), "hard", BUILT_IN["sl"], scaled(1), define_statistic("b", "b")]
    )
    assert first.colour != second.colour


def test_a_record_keeps_a_formula_whole_and_a_function_by_its_hash():
    formula = define_statistic("mine", "a**2", label="Mine ε", colour="#123456")
    assert vars(Definition.from_record(formula.to_record())) == vars(formula)
    function = define_statistic("mine", likelihood.penalised)
    stored = Definition.from_record(function.to_record())
    assert stored == function and stored.uses_penalty
    with pytest.raises(pmlr.InputError, match="plug-in that is not loaded"):
        maps_of(DATA, 1, 2, statistics=[stored])


def test_a_plugins_statistics_reach_a_process_that_lacks_its_file(tmp_path):
    file = tmp_path / "my plugin.py"
    file.write_text(PLUGIN.format(weight=3))
    plugin = load_plugin(file)
    assert [each.name for each in plugin.statistics] == ["slow", "power1", "power2"]
    (card,) = plugin.cards
    assert (card.name, card.title, card.help, card(4)) == ("twice", "Twice", "Its help.", 8)
    assert load_plugin(file).statistics == plugin.statistics
    file.write_text(PLUGIN.format(weight=30))
    assert load_plugin(file).statistics[0] != plugin.statistics[0]

    file.unlink()
    worker = "import pickle, sys; print(pickle.load(sys.stdin.buffer)[0].value(a=100.0))"
    assert (
        float(subprocess.check_output([sys.executable, "-c", worker], input=pickle.dumps(plugin.statistics)))
        == 3
    )


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (None, "There is no plug-in file"),
        ("x = 1", "defines nothing"),
        ("x = 1\ndef (", "fails at line 2. SyntaxError"),
        ("import sys\nsys.exit()", "fails at line 2. SystemExit"),
        ("import pmlr_core\n\npmlr_core.define_statistic('pmlr', 'a')", "at line 3. The name pmlr is taken"),
        ("from pmlr_core.statistics import card\n@card\ndef f(result): ...", "needs a title"),
    ],
)
def test_a_faulty_plugin_is_named_with_its_line(tmp_path, source, said):
    file = tmp_path / "plugin.py"
    if source:
        file.write_text(source)
    with pytest.raises(pmlr.InputError, match=said):
        load_plugin(file)
