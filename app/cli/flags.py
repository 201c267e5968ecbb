"""The core's errors and notices in a command's terms: a setting is called by its flag."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Flags:
    """`by_setting` has the flags that a command offers, under the names of the core's arguments."""

    by_setting: Mapping[str, str]

    def __call__(self, setting: str, example: str) -> str:
        flag = self.by_setting.get(setting, "")
        return f"{flag}, as in {flag} {example}" if flag and example else flag

    @contextmanager
    def in_errors(self) -> Iterator[None]:
        """Word the errors of the block with these flags, where the usual ones would be wrong."""
        from pmlr_core import InputError

        try:
            yield
        except InputError as error:
            raise InputError(error.said(self), file=error.file, line=error.line) from None


USUAL_FLAGS = Flags(
    {
        "amplitude_unit": "--amplitude-unit",
        "channels": "--channel",
        "column": "--column",
        "data_dir": "--data-dir",
        "detectors": "--detector",
        "era": "--era",
        "own": "--spectrum",
        "rate": "--rate",
        "sample_rate": "--waveform-rate",
        "start": "--start",
        "time": "--gps",
        "time_unit": "--time-unit",
        "use": "--use",
    }
)
