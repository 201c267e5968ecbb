"""Files that a visitor uploads: kept on disk, within limits, for as long as the visit lasts."""

import shutil
import tempfile
from itertools import count
from pathlib import Path

from pmlr_core import InputError
from pmlr_core.files import limits
from pmlr_core.files.source import Source, printable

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
        return tuple(source for (its_zone, _), source in sorted(self._whole.items()) if its_zone == zone)

    def is_receiving(self, zone: str) -> bool:
        return any(its_zone == zone for its_zone, _ in self._partial)

    def receive(self, zone: str, name: str, chunk: int, chunks: int, content: bytes) -> bool:
        """Store one chunk, counted from 1, and tell whether it completed its file."""
        key = (zone, name)
        shown = printable(name)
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
        path = self._partial.pop((zone, name), whole.content if whole else None)
        if isinstance(path, Path):
            path.unlink(missing_ok=True)

    def clear(self, zone: str) -> None:
        for its_zone, name in [*self._whole, *self._partial]:
            if its_zone == zone:
                self.remove(zone, name)

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()
