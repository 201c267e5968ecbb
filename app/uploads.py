"""Files that a visitor uploads: kept on disk, within limits, for as long as the visit lasts."""

import shutil
import tempfile
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

import param

from pmlr_core import InputError
from pmlr_core.files import limits
from pmlr_core.files.source import Source, printable

from .panel_hooks import ChunkDropper

CHUNK_BYTES = 2 * limits.MEGABYTE
# Uploads stop when the disk has less than this free.
_RESERVE = 1024 * limits.MEGABYTE


class Uploads:
    """One visitor's files, by the drop zone that they came through."""

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes = most_bytes
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._whole: dict[tuple[str, str], Source] = {}
        self._partial: dict[tuple[str, str], Path] = {}
        self._numbers = count()

    def files(self, zone: str) -> tuple[Source, ...]:
        """In order of their names."""
        return tuple(source for key, source in sorted(self._whole.items()) if key[0] == zone)

    def is_receiving(self, zone: str) -> bool:
        return any(key[0] == zone for key in self._partial)

    def receive(self, zone: str, name: str, chunk: int, chunks: int, content: bytes) -> bool:
        """Store one chunk, counted from 1, and tell whether it completed its file."""
        key, shown = (zone, name), printable(name)
        if chunk == 1:
            self.remove(zone, name)
            if len(self._whole) + len(self._partial) >= limits.MAX_FILES:
                raise InputError(
                    f"{shown} is one file too many: the limit is {limits.MAX_FILES}. Remove some."
                )
            self._folder = self._folder or tempfile.TemporaryDirectory(prefix="pmlr-upload-")
            self._partial[key] = Path(self._folder.name, str(next(self._numbers)))
            self._partial[key].touch()
        if (path := self._partial.get(key)) is None:
            return False  # the rest of a file that was refused
        expected = max(len(content), (chunks - chunk) * CHUNK_BYTES)
        if sum(file.stat().st_size for file in path.parent.iterdir()) + expected > self.most_bytes:
            self.remove(zone, name)
            raise InputError(
                f"{shown} takes your uploads over the limit of {self.most_bytes // limits.MEGABYTE} MB. "
                "Cut it down, remove another file, or use the command line."
            )
        if shutil.disk_usage(path).free < _RESERVE:
            self.remove(zone, name)
            raise InputError(f"The server has no room for {shown}. Try later, or use the command line.")
        with path.open("ab") as file:
            file.write(content)
        if chunk >= chunks:
            self._whole[key] = Source(shown, self._partial.pop(key))
        return chunk >= chunks

    def remove(self, zone: str, name: str) -> None:
        whole = self._whole.pop((zone, name), None)
        if isinstance(path := self._partial.pop((zone, name), whole and whole.content), Path):
            path.unlink(missing_ok=True)

    def clear(self, zone: str) -> None:
        for key in [*self._whole, *self._partial]:
            if key[0] == zone:
                self.remove(*key)

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()


class DropZone(ChunkDropper):
    """Where a visitor drops files. Each chunk, and each removal, goes to `on_event`."""

    # An empty list would not reach the browser, whose default needs scripts that the pages leave out.
    previews = param.List(["none"])

    def __init__(
        self, on_event: Callable[[bool, dict[str, Any]], None], most_bytes: int, several: bool
    ) -> None:
        super().__init__(
            on_event,
            multiple=several,
            chunk_size=CHUNK_BYTES,
            max_file_size=f"{most_bytes * 1.048576 // limits.MEGABYTE + 1:.0f}MB",
            margin=0,
            sizing_mode="stretch_width",
        )
