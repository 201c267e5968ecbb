"""The label and the colour of each column of a study, whether its statistic is built in or one's own."""

from pmlr_core.study import Statistic, Study

from ..plots.palette import COLOURS, statistic_label


def label_in(study: Study, column: Statistic) -> str:
    """An adaptive statistic that is not today's carries its version."""
    if own := study.settings.own.get(column.name):
        return str(column._replace(name=own.label))
    is_old = column.name == "adaptive" and study.is_outdated
    return statistic_label(study.adaptive_name) if is_old else statistic_label(*column)


def name_in(study: Study, name: str) -> str:
    """The label of a statistic, at whatever penalty."""
    return label_in(study, Statistic(name))


def colour_in(study: Study, name: str) -> str:
    own = study.settings.own.get(name)
    return own.colour if own else COLOURS[name]
