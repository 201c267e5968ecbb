"""A widget for each kind of setting, kept in step with it in both directions."""

from collections.abc import Callable, Mapping
from typing import Any

from bokeh.models import widgets

from pmlr_core.amplitudes.curves import CURVES
from pmlr_core.statistics import QUANTITIES, STARTING_POINTS

from ..settings import fields
from ..settings.formula import Formula, mistake_in
from ..settings.messages import on_page

Propose = Callable[[str, str], None]


class Control:
    """`propose(name, text)` offers a new value; `show` is then called with whatever the setting holds."""

    kind = ""

    def __init__(self, name: str, field: Any, propose: Propose) -> None:
        self.name = name
        self.field = field
        self._propose = propose
        self.widgets: list[Any] = []
        self._is_showing = False

    def show(self, value: Any) -> None:
        self._is_showing = True
        try:
            self._show(value)
        finally:
            self._is_showing = False

    def _show(self, value: Any) -> None:
        raise NotImplementedError

    def _add(self, widget: Any, role: str, attribute: str, as_text: Callable[[Any], str | None]) -> Any:
        def changed(attr: str, old: Any, new: Any) -> None:
            if not self._is_showing and (text := as_text(new)) is not None:
                self._propose(self.name, text)

        widget.update(name=f"{self.name}.{role}", margin=0, sizing_mode="stretch_width")
        widget.on_change(attribute, changed)
        self.widgets.append(widget)
        return widget


class Typed(Control):
    kind = "typed"

    def __init__(self, name: str, field: Any, propose: Propose) -> None:
        super().__init__(name, field, propose)
        self.box = self._add(widgets.TextInput(placeholder=getattr(field, "hint", "")), "box", "value", str)

    def _show(self, value: Any) -> None:
        self.box.value = self.field.show(value)


class Slider(Typed):
    """The slider counts the field's stops, which need not be evenly spaced."""

    kind = "slider"

    def __init__(self, name: str, field: fields.Quantity, propose: Propose) -> None:
        super().__init__(name, field, propose)
        last = len(field.stops) - 1
        slider = widgets.Slider(
            start=0, end=last, value=0, step=1, show_value=False, tooltips=False, title=None
        )

        def stop_at(place: float) -> str:
            return str(field.stops[min(max(round(place), 0), last)])

        self.slider = self._add(slider, "slider", "value", stop_at)

    def _show(self, value: float) -> None:
        super()._show(value)
        stops = self.field.stops
        # Most often the value is the slider's own.
        if self.slider.value not in range(len(stops)) or stops[int(self.slider.value)] != value:
            self.slider.value = min(range(len(stops)), key=lambda k: abs(stops[k] - value))


class Tick(Control):
    kind = "tick"

    def __init__(self, name: str, field: fields.Switch, propose: Propose) -> None:
        super().__init__(name, field, propose)
        self.box = self._add(widgets.Checkbox(label=str(field.label)), "tick", "active", str)

    def _show(self, value: bool) -> None:
        self.box.active = value


class Menu(Control):
    kind = "menu"

    def __init__(
        self, name: str, field: Any, propose: Propose, options: Mapping[Any, str] | None = None
    ) -> None:
        super().__init__(name, field, propose)
        listed: Any = [(str(value), label) for value, label in (options or field.options).items()]
        self.menu = self._add(widgets.Select(options=listed), "menu", "value", str)

    def _show(self, value: Any) -> None:
        self.menu.value = str(value)


class Buttons(Control):
    kind = "buttons"

    def __init__(self, name: str, field: fields.Several, propose: Propose) -> None:
        super().__init__(name, field, propose)
        self._values = list(field.options)
        self._held: list[str] = []
        self.group = self._add(
            widgets.CheckboxButtonGroup(labels=list(field.options.values())), "buttons", "active", self._text
        )

    def _text(self, active: list[int]) -> str | None:
        chosen = [value for k, value in enumerate(self._values) if k in active]
        alone = self.field.alone
        if self._held == [alone]:
            # Leaving the lone option must give a whole choice at once: the default, with the button pressed.
            return ",".join([self.field.default, *(value for value in chosen if value != alone)])
        return alone if alone in chosen else ",".join(chosen)

    def _show(self, value: str) -> None:
        self._held = value.split(",")
        self.group.active = [k for k, option in enumerate(self._values) if option in self._held]


class FormulaBox(Control):
    """No widget of Bokeh can mark a part of its text, so `page/formula.js` shows what a hidden one holds."""

    kind = "formula"
    quantities = QUANTITIES
    starting_points = STARTING_POINTS

    def __init__(self, name: str, field: Formula, propose: Propose) -> None:
        super().__init__(name, field, propose)
        self.box = self._add(widgets.TextInput(visible=False), "box", "value", str)

    def _show(self, value: str) -> None:
        mistake = mistake_in(value)
        self.box.value = value
        self.box.tags = [value, on_page(mistake), *mistake.span] if mistake else []


class CurveMenus(Control):
    """One menu for each detector, which the network decides. So the page sends them, as a part of a frame."""

    kind = "curves"
    curves = CURVES

    def _show(self, value: str) -> None:
        pass


def control_for(name: str, field: fields.Field, propose: Propose) -> Control:
    if isinstance(field, Formula):
        return FormulaBox(name, field, propose)
    if isinstance(field, fields.Several):
        return Buttons(name, field, propose)
    if isinstance(field, fields.Choice):
        return Menu(name, field, propose)
    if isinstance(field, fields.Switch):
        return Tick(name, field, propose)
    if isinstance(field, fields.Quantity) and field.stops:
        return Slider(name, field, propose)
    return Typed(name, field, propose)
