"""What a page says above its plots about a simulation's noise and window, and what it offers to change."""

from types import SimpleNamespace

from pmlr_core import Scenario
from pmlr_core.amplitudes import ERAS
from pmlr_core.amplitudes.eras import USUAL_ERA
from pmlr_core.display.cautions import merger_caution, window_warning

from ..frames import Frame
from ..settings.noise import Uploaded, has_published_noise, takes_usual_era
from ..settings.sites import ERA_OF


def remarks_on(
    scenario: Scenario, values: SimpleNamespace, uploaded: Uploaded, always_warns: bool = False
) -> list[Frame]:
    """For a frame's "remarks". A button with the words `offer` sets the `query`."""
    remarks = []
    # The paper's own setting gets no warning, and a slider need not wait for the whole burst there.
    is_unusual = scenario.is_whole or scenario.band or values.waveform == "own"
    if (always_warns or is_unusual) and (warning := window_warning(scenario)):
        is_automatic = values.window == "auto" and not values.band
        offer = "" if is_automatic else "Fit the window and the band"
        remarks.append(_remark(warning, offer, "window=auto&band=", is_warning=True))
    if not scenario.spectra and (era := ERA_OF.get(",".join(scenario.network.names))):
        text = "These detectors have equal white noise here, so a result compares their geometry alone."
        remarks.append(_remark(text, f"Use the noise of {_named(era)}", f"era={era}"))
    if takes_usual_era(values, scenario.network, uploaded):
        remarks.append(_remark(f"No noise era is chosen, so the noise is that of {_named(USUAL_ERA)}."))
    if "H2" in scenario.network.names and has_published_noise(values, ["H2"]):
        remarks.append(_remark("H2 is imagined: Hanford has only one detector in O3 and after."))
    return remarks + [_remark(caution) for caution in [merger_caution(scenario)] if caution]


def _remark(text: str, offer: str = "", query: str = "", is_warning: bool = False) -> Frame:
    return {"text": text, "offer": offer, "query": query, "isWarning": is_warning}


def _named(era: str) -> str:
    return f"the {era}" if era == "2030s" else ERAS[era]
