"""From Explore's settings to those of a study that judges the visitor's formula with them."""

from types import SimpleNamespace

from ..settings.simulated_burst import PAIR, ExploreSettings

_IN_COMMON = (
    *("network", "own_site", "sensitivity", "waveform", "mass", "frequency", "inclination", "window"),
    *("seed", "centred", "measure", "penalty"),
)


def study_texts(values: SimpleNamespace, detectors: list[str]) -> dict[str, str]:
    """`detectors` are the buttons of those in use."""
    fields = ExploreSettings.fields()
    texts = {name: fields[name].show(getattr(values, name)) for name in _IN_COMMON}
    if values.scale:
        texts["scale"] = texts["focus"] = fields["scale"].show(values.scale)
    if values.turned or values.network == PAIR:
        # A study's ideal pair stands at Hanford.
        texts["network"] = "H1,H2" if values.network == PAIR else ",".join(detectors)
        texts["misalignment"] = fields["misalignment"].show(values.misalignment)
    return texts
