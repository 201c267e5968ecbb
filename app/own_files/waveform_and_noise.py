"""What Explore and Study share: a visitor's own waveform and noise curves."""

from collections.abc import Hashable, Iterable
from functools import partial
from threading import Condition
from typing import Any, ClassVar, NamedTuple, cast

from bokeh.document import Document
from cachetools import LRUCache, cached

from pmlr_core import InputError
from pmlr_core.files import limits
from pmlr_core.files.inspection import inspect_spectrum, inspect_waveform
from pmlr_core.files.reading import Reading
from pmlr_core.files.source import listed
from pmlr_core.files.spectrum import detectors_of
from pmlr_core.waveforms import Waveform

from ..frames import Frame
from ..host import Host
from ..page.controls import Control, CurveMenus
from ..page.inputs import InputFile, Inputs, files_in
from ..page.uploads import StoredTable, Upload
from ..settings.base import texts_of
from ..settings.corrections import CURVE_OF, Corrections
from ..settings.noise import Uploaded, curves_by_detector, has_published_noise, with_curve
from ..settings.sites import ERA_OF, OWN
from .card import card_frame, control_frame, problem_of, spectrum_chart, waveform_chart
from .curve_owners import NOBODY, OTHERS, Share, shared_out
from .with_cards import ReadingPage

_ARGUMENTS = {
    "waveform": ("column", "time_unit", "sample_rate", "amplitude_unit"),
    "spectra": ("column", "kind"),
}
_WAITING = "It is not in use until it can be read."
_NO_UNIT = (
    "A distance needs to know what its values are, and it does not say. Type cm for r·h in centimetres, "
    "M for r·h/M, or the distance at which they are the strain, such as 10kpc."
)


class _Request(NamedTuple):
    """A file with all that decides how it is read. Only a waveform has a `mass`."""

    upload: Upload
    corrections: Corrections
    mass: float | None

    @classmethod
    def of(cls, file: InputFile, mass: float) -> "_Request":
        return cls(file.upload, file.corrections, mass if file.upload.zone == "waveform" else None)

    @property
    def arguments(self) -> dict[str, Any]:
        return ({} if self.mass is None else {"mass": self.mass}) | dict(self.corrections)

    def read(self) -> Reading:
        upload = self.upload
        is_waveform = upload.zone == "waveform"
        if not isinstance(upload, StoredTable):
            return (inspect_waveform if is_waveform else inspect_spectrum)(upload, **self.arguments)
        reading = Reading(upload, "waveform" if is_waveform else "spectrum", result=upload.table)
        reading.found("origin", upload.study_name, f"as stored in {upload.study_name}")
        return reading

    def python(self) -> str:
        if isinstance(self.upload, StoredTable):
            return self.upload.python
        reader = "read_waveform" if self.upload.zone == "waveform" else "read_spectrum"
        keywords = "".join(f", {name}={value!r}" for name, value in self.arguments.items())
        return f"files.{reader}({self.upload.name!r}{keywords})"


class _Card(NamedTuple):
    """`use` says what the file is used for.

    A noise curve has a `share` of the `network`. A waveform may be simulated whole, and at a distance it
    `needs_unit`.
    """

    request: _Request
    use: str
    share: Share | None = None
    chosen: str = ""
    network: tuple[str, ...] = ()
    is_whole: bool = False
    needs_unit: bool = False


class SimulatingPage(ReadingPage):
    zones: ClassVar[dict[str, bool]] = {"waveform": False, "spectra": True}

    def __init__(self, document: Document, host: Host) -> None:
        # The plots and the cards ask for the same readings at once, and share them.
        self._readers = {
            zone: cached(LRUCache(size), condition=Condition())(_Request.read)
            for zone, size in {"waveform": 2, "spectra": limits.MAX_FILES + limits.MAX_XML_SPECTRA}.items()
        }
        # The detectors among which the curves were last shared out.
        self._served: tuple[str, ...] = ()
        self._curves_shown: list[tuple[str, str]] = []
        super().__init__(document, host)
        self.channel.actions |= {
            "sites": self._choose_sites,
            "curve": lambda choice: self.change({"curves": with_curve(self.settings.curves, choice)}),
        }

    def make_control(self, name: str) -> Control:
        if name == "curves":
            return CurveMenus(name, self.settings.fields()[name], self.propose)
        return super().make_control(name)

    def change(self, texts: dict[str, str]) -> None:
        super().change(texts)
        if texts.get("waveform") == "own" and not self.uploads.files("waveform"):
            self.channel.send({"wantsFile": "waveform"})

    def show_settings(self, names: Iterable[str] | None = None) -> None:
        super().show_settings(names)
        own_name, _, _ = self.settings.own_site.partition(":")
        detectors = [own_name if name == OWN else name for name in self.settings.detector_names()]
        if (chosen := curves_by_detector(self.settings.curves, detectors)) != self._curves_shown:
            self._curves_shown = chosen
            self.channel.send({"curves": chosen})

    def detectors_in(self, values: Inputs) -> tuple[str, ...]:
        """Those that need a noise curve, in the order of the network."""
        raise NotImplementedError

    def files_for(self, values: Inputs) -> tuple[InputFile, ...]:
        waveforms = self.uploads.files("waveform") if values.waveform == "own" else ()
        network = self._network_for_curves(values)
        shares = self._shares(network) if network else {}
        # If no curve is given out, all that could be are in question.
        is_any_given = any(share.detectors for share in shares.values())
        curves = [
            file
            for upload, share in shares.items()
            if share.detectors or share.is_unclear or not (is_any_given or share.meant_for == NOBODY)
            for file in self._curves_in(upload, share.detectors)
        ]
        return *map(self._as_read, waveforms), *curves

    def refresh(self) -> None:
        network = self._network_for_curves(self.settings)
        if network != self._served:
            self._keep_curves_with_their_detectors()
            self._served = network
        super().refresh()

    def can_use(self, upload: Upload) -> bool:
        reading = self._read(_Request.of(self._as_read(upload), self.settings.mass))
        has_question = reading.asks_for or any(len(choices) > 1 for choices in reading.choices.values())
        if reading.error and not has_question:
            raise InputError(problem_of(reading))
        return not reading.error

    def uploads_changed(self, zone: str) -> None:
        if zone == "waveform" and (self.uploads.files(zone) or self.settings.waveform == "own"):
            self.change({"waveform": "own" if self.uploads.files(zone) else "merger"})
        self.refresh()

    def close(self) -> None:
        super().close()
        for reader in self._readers.values():
            reader.cache_clear()

    def own_inputs(self, inputs: Inputs) -> tuple[Waveform | None, Uploaded]:
        waveform, curves = self._requests(inputs)
        return waveform and self._result(waveform), [curve and self._result(curve) for curve in curves]

    def own_python(self, inputs: Inputs) -> tuple[str, list[str]]:
        """Expressions that give `own_inputs`, for a script."""
        waveform, curves = self._requests(inputs)
        return waveform.python() if waveform else "", [curve.python() if curve else "" for curve in curves]

    def files_in_use(self, values: Inputs) -> Hashable:
        def card(upload: Upload, use: str, *more: Any, **named: Any) -> _Card:
            return _Card(_Request.of(self._as_read(upload), values.mass), use, *more, **named)

        network = self._network_for_curves(values)
        waveforms = self.uploads.files("waveform") if values.waveform == "own" else ()
        is_whole = values.window == "auto" or has_published_noise(values, self.settings.detector_names())
        needs_unit = bool(values.distance)
        cards = [card(upload, "", is_whole=is_whole, needs_unit=needs_unit) for upload in waveforms]
        for upload, share in self._shares(network).items():
            cards.append(card(upload, _use_of(share, network), share, self._choice_for(upload), network))
        cards += [card(upload, _WAITING) for zone in _ARGUMENTS for upload in self.uploads.waiting(zone)]
        return tuple(cards)

    def cards_for(self, files: Hashable) -> list[Frame]:
        return list(map(self._card, cast(tuple[_Card, ...], files)))

    def _choose_sites(self, query: str) -> None:
        """The noise follows the network to its era, unless it is white: then that era is only offered."""
        texts = texts_of(query)
        if has_published_noise(self.settings, ()) and texts.get("network") in ERA_OF:
            texts["era"] = ERA_OF[texts["network"]]
        self.change(texts)

    def _network_for_curves(self, values: Inputs) -> tuple[str, ...]:
        """Most moves of a slider are made with no curves, and need not build a network for them."""
        return self.detectors_in(values) if self.uploads.files("spectra") else ()

    def _as_read(self, upload: Upload, detectors: tuple[str, ...] = ()) -> InputFile:
        arguments = _ARGUMENTS[upload.zone]
        corrections = tuple(sorted(pair for pair in self.corrections_of(upload) if pair[0] in arguments))
        return InputFile(upload, corrections, detectors)

    def _choice_for(self, upload: Upload) -> str:
        return str(dict(self.corrections_of(upload)).get(CURVE_OF, ""))

    def _shares(self, network: tuple[str, ...]) -> dict[Upload, Share]:
        files = self.uploads.files("spectra")
        stated = {one: self._detectors_in(one) for one in files}
        return shared_out({one: self._choice_for(one) for one in files}, network, stated)

    def _detectors_in(self, upload: Upload) -> list[str]:
        """Those that a file says it has curves of; none, once the visitor has chosen one column."""
        file = self._as_read(upload)
        if isinstance(upload, StoredTable) or upload.format != "xml" or "column" in dict(file.corrections):
            return []
        return detectors_of(self._read(_Request.of(file, 0)))

    def _curves_in(self, upload: Upload, detectors: tuple[str, ...]) -> list[InputFile]:
        """A file with the curves of several detectors is read once for each."""
        file = self._as_read(upload, detectors)
        held = self._detectors_in(upload)
        if len(held) < 2 or not detectors or not set(detectors) <= set(held):
            return [file]
        return [InputFile(upload, (*file.corrections, ("column", name)), (name,)) for name in detectors]

    def _keep_curves_with_their_detectors(self) -> None:
        """A curve that went to the detector left over must not pass to another when the network changes."""
        for upload, share in self._shares(self._served).items():
            if not share.meant_for and len(share.detectors) == 1:
                self.correct(upload, CURVE_OF, share.detectors[0])

    def _requests(self, inputs: Inputs) -> tuple[_Request | None, list[_Request | None]]:
        """The waveform, and the curves as `Uploaded` has them."""
        waveforms = [_Request.of(file, inputs.mass) for file in files_in(inputs, "waveform")]
        files = files_in(inputs, "spectra")
        curves = {name: _Request.of(file, inputs.mass) for file in files for name in file.detectors}
        network = self.detectors_in(inputs) if files else ()
        lacking = [name for name in network if name not in curves]
        if lacking and not has_published_noise(inputs, network):
            raise InputError(
                f"There is no noise curve for {listed(lacking)}. Drop a file with the detector in its name, "
                "or choose the detector on the card of a file. A noise era gives the others their curves. "
                "With no curves at all, the noise is white."
            )
        if unclear := [file.upload.name for file in files if not file.detectors]:
            raise InputError(f"It is not clear whose noise curve {unclear[0]} is. Choose that on its card.")
        each = [curves.get(name) for name in network]
        return next(iter(waveforms), None), each[:1] if len(files) == 1 and not lacking else each

    def _read(self, request: _Request) -> Reading:
        return self._readers[request.upload.zone](request)

    def _result(self, request: _Request) -> Any:
        reading = self._read(request)
        if reading.error:
            raise InputError(problem_of(reading))
        return reading.result

    def _card(self, card: _Card) -> Frame:
        request = card.request
        reading = self._read(request)
        is_waveform = request.upload.zone == "waveform"
        draw: Any = partial(waveform_chart, is_whole=card.is_whole) if is_waveform else spectrum_chart
        typed = ["sample_rate"] if reading.asks_for == "sample_rate" else []
        chart = None if reading.error else draw(reading.result)
        frame = card_frame(request.upload.key, reading, request.corrections, typed, chart)
        if card.needs_unit and not reading.error and not isinstance(request.upload, StoredTable):
            _ask_for_unit(frame, is_known=reading.result.strain_unit is not None)
        if card.share and card.network:
            frame["controls"].insert(0, _detector_menu(card.share, card.chosen, card.network))
        return frame | {"use": card.use}


def _ask_for_unit(frame: Frame, is_known: bool) -> None:
    if all(control["name"] != "amplitude_unit" for control in frame["controls"]):
        box = control_frame("amplitude_unit", "", not is_known, {})
        # Examples in an empty box would read as a question.
        frame["controls"].append(box | {"hint": "Automatic"} if is_known else box)
    if not is_known:
        frame["notices"].append(_NO_UNIT)


def _use_of(share: Share, network: tuple[str, ...]) -> str:
    if share.detectors:
        return f"This is the noise of {listed(share.detectors)}."
    if not network:
        return "It is not in use, since the event brings its own noise."
    if share.is_unclear:
        return "Whose noise is this? Choose a detector, or remove a file."
    if share.meant_for in ("", OTHERS, NOBODY):
        return "It is not in use."
    return f"It is not in use, since {share.meant_for} is not in the network."


def _detector_menu(share: Share, chosen: str, network: tuple[str, ...]) -> Frame:
    found = "" if chosen else ", ".join(share.detectors) or share.meant_for
    automatic = "Choose…" if share.is_unclear else f"Automatic: {found}" if found else "Automatic"
    choices = {"": automatic} | {name: name for name in network}
    choices |= {OTHERS: "All that have no other", NOBODY: "None"}
    return control_frame(CURVE_OF, chosen, share.is_unclear, choices)
