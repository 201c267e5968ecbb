"""The table of statistics of one's own in docs/studies.md: the share within 8° at G = 5, with no refinement.

With --paper, the paper's four as formulas and as functions beside the built-in ones, refined.
"""

import argparse

from pmlr_core import define_statistic, likelihood
from pmlr_core.cores import usable_cores
from pmlr_core.statistics import STARTING_POINTS
from pmlr_core.study import Statistic, StudySettings, run_study
from pmlr_core.study.paired import difference, outcomes

SCALE = 5
FUNCTIONS = {
    "sl": likelihood.standard,
    "hard": likelihood.hard_constraint,
    "soft": likelihood.soft_constraint,
    "pmlr": likelihood.penalised,
}
TIKHONOV = "(nu0 / (nu0 + {0}) * along_q0**2 + nu1 / (nu1 + {0}) * along_q1**2) / 2"
SWITCH = "(along_q0**2 + where(epsilon > {0}, along_q1**2, 0)) / 2"
IDEAS = {
    **{f"Tikhonov, g = {g}": TIKHONOV.format(g) for g in (0.1, 1, 10)},
    **{f"switch at {limit}": SWITCH.format(limit) for limit in (0.1, 0.3, 0.6)},
    "weight ε²": "(along_q0**2 + epsilon**2 * along_q1**2) / 2",
}


def studied(own, trials, refined):
    settings = StudySettings(
        scales=[SCALE], penalties=[1500], statistics=[*FUNCTIONS, *own], trials=trials, refined=refined
    )
    return run_study(settings, workers=usable_cores())


def compare_ideas(trials):
    own = [define_statistic(f"idea{k}", text, label=label) for k, (label, text) in enumerate(IDEAS.items())]
    study = studied(own, trials, refined=False)
    labels = {one.name: one.label for one in own}
    hard = outcomes(study, Statistic("hard"), SCALE, "within", 8)
    print("statistic", "within 8°", "gain over hard", sep="\t")
    for column in study.settings.columns:
        found = outcomes(study, column, SCALE, "within", 8)
        print(labels.get(column.name, column), f"{found.share:.3f}", difference(found, hard), sep="\t")


def compare_with_paper(trials):
    own = [define_statistic(f"{name}_formula", STARTING_POINTS[name].formula) for name in FUNCTIONS]
    own += [define_statistic(f"{name}_function", function) for name, function in FUNCTIONS.items()]
    study = studied(own, trials, refined=True)
    print("statistic", "built in", "formula", "function", sep="\t")
    for name in FUNCTIONS:
        columns = [study.settings.columns_of(name + kind)[0] for kind in ("", "_formula", "_function")]
        print(name, *(f"{study.within(column, SCALE).value:.3f}" for column in columns), sep="\t")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1500)
    parser.add_argument("--paper", action="store_true")
    options = parser.parse_args()
    (compare_with_paper if options.paper else compare_ideas)(options.trials)


if __name__ == "__main__":
    main()
