"""A file on disk or an upload in memory: its name, its bytes, and its format as told by its content."""

import gzip
import io
import os
import re
import tempfile
import unicodedata
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, NamedTuple, TypeAlias

from ..errors import InputError
from . import limits

SourceLike: TypeAlias = "str | os.PathLike[str] | tuple[str, bytes] | Source"

_MOST_LISTED = 12
_JOINERS = "\N{SOFT HYPHEN}\N{ZERO WIDTH NON-JOINER}\N{ZERO WIDTH JOINER}"
_GZIP = b"\x1f\x8b"
_HDF5 = b"\x89HDF\r\n\x1a\n"
_PICKLE = "a Python pickle, such as bilby's data dump, which is never loaded. Save the time series itself"
_UNREAD = {
    b"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Office file. Save the sheet as CSV",
    b"BZh": "packed with bzip2. Unpack it first",
    b"\xfd7zXZ": "packed with xz. Unpack it first",
    _GZIP: "packed with gzip twice. Unpack it first",
    b"\x80\x04\x95": _PICKLE,
    b"\x80\x05\x95": _PICKLE,
    b"%PDF": "a PDF document. Give the data file itself",
    b"\x89PNG": "a picture. Give the data file itself",
    b"version https://git-lfs": "a Git LFS pointer, not the data. Run `git lfs pull`",
}
_SOUND = re.compile(rb"(RIFF|RIFX|RF64)....WAVE|FORM....AIF|fLaC|OggS\0|ID3[\2-\4]", re.DOTALL)
_SOUND_FILE = (
    "is a sound file, such as WAV, which keeps neither the scale of strain nor its time. Give the series "
    "that it was made from, as HDF5, text or .npy"
)
MATLAB_FILE = "is a MATLAB file. Save its arrays as text with writematrix, or as HDF5 with h5write"


def printable(text: object, length: int = 200) -> str:
    """Text from a file, made safe for a message: one line, with no terminal control codes."""
    shown = "".join(character if _is_text(character) else "?" for character in str(text)[: length + 1])
    return shown if len(shown) <= length else shown[: length - 1] + "…"


def _is_text(character: str) -> bool:
    """Python calls only the plain space printable, yet people's file names hold other spaces, and joiners."""
    return character.isprintable() or unicodedata.category(character) == "Zs" or character in _JOINERS


def listed(names: Sequence[str]) -> str:
    """As in a sentence: H1, L1 and V1."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def listing(names: Sequence[str]) -> str:
    """For a message: the first few names, and how many more there are."""
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


class Place(NamedTuple):
    """Where a row of a table is. Only in text has it a `line`. Both count from 1."""

    row: int
    line: int | None = None

    def __str__(self) -> str:
        return f"line {self.line}" if self.line else f"row {self.row}"


@dataclass(frozen=True, eq=False)
class Source:
    """`name` is for messages; `content` is a path, or an upload's bytes."""

    name: str
    content: Path | bytes

    @classmethod
    def of(cls, source: SourceLike) -> "Source":
        if isinstance(source, Source):
            return source
        if isinstance(source, str | os.PathLike):
            return cls(printable(os.fspath(source), 400), Path(source))
        if not is_upload(source):
            raise InputError(f"Give a path or a (name, bytes) pair, not a {type(source).__name__}.")
        name, content = source
        upload = cls(printable(name), bytes(content))
        if len(content) > limits.MAX_UPLOAD_BYTES:
            raise upload.error(
                f"is over the upload limit of {limits.MAX_UPLOAD_BYTES // limits.MEGABYTE} MB. "
                "Cut it down, or use the command line"
            )
        return upload

    @property
    def file_name(self) -> str:
        """The name without its folders."""
        return self.name.replace("\\", "/").rpartition("/")[2]

    def error(self, cause: str, line: int | None = None) -> InputError:
        """`cause` follows the file's name."""
        return InputError(f"{self.name} {cause}.", file=self.name, line=line)

    def question(self, cause: str, setting: str, remedy: str, example: str = "") -> InputError:
        """The error to raise where the file is ambiguous, and `setting` would settle it."""
        return InputError(
            f"{self.name} {cause}.", file=self.name, setting=setting, remedy=remedy, example=example
        )

    def damaged(self, detail: object) -> InputError:
        return self.error(f"is truncated or damaged ({printable(detail, 120)}). Download or save it again")

    @cached_property
    def format(self) -> str:
        """One of "hdf5", "gwf", "fits", "npy", "xml" or "text", whatever the name says."""
        with self.stream() as stream:
            head = stream.read(4096)
        if not head:
            raise self.error("is empty. Download or save it again")
        # HDF5 allows a block of the user's own before its signature.
        if any(head.startswith(_HDF5, offset) for offset in (0, 512, 1024, 2048)):
            return "hdf5"
        if head.startswith(b"IGWD\0"):
            return "gwf"
        if head.startswith(b"SIMPLE  ="):
            return "fits"
        if head.startswith(b"\x93NUMPY"):
            return "npy"
        for signature, description in _UNREAD.items():
            if head.startswith(signature):
                raise self.error(f"is {description}")
        if _SOUND.match(head):
            raise self.error(_SOUND_FILE)
        if self.is_matlab:
            raise self.error(MATLAB_FILE)
        text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
        if text.startswith(b"<") and re.search(rb"<(!DOCTYPE\s+)?LIGO_LW", text):
            return "xml"
        if text.startswith((b"<", b"{")):
            raise self.error("is a web page or a server's error message, not data. Download the file again")
        return "text"

    @property
    def is_matlab(self) -> bool:
        """Version 7.3 is HDF5 as well. Version 4 has no signature, but opens with five small integers."""
        with self.stream() as stream:
            head = stream.read(32)
        is_version_4 = self.file_name.lower().removesuffix(".gz").endswith(".mat") and b"\0\0\0" in head[:20]
        return is_version_4 or bool(re.match(rb"MATLAB \d\.\d MAT-file", head))

    @contextmanager
    def stream(self) -> Iterator[IO[bytes]]:
        """The bytes from the start, unpacked as they are read."""
        with self._raw() as raw:
            packed = raw.read(2) == _GZIP
            if packed:
                self._check_declared_size(raw)
            raw.seek(0)
            yield io.BufferedReader(_Unpacking(raw, self)) if packed else raw

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """The unpacked bytes, for a reader that jumps about."""
        with self.stream() as stream:
            if stream.seekable():
                yield stream
            else:
                with tempfile.TemporaryFile() as copy:
                    _copy(stream, copy)
                    yield copy

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        """A path to the unpacked bytes, for a library that takes nothing else."""
        with self.stream() as stream:
            if isinstance(self.content, Path) and stream.seekable():
                yield self.content
            else:
                with tempfile.NamedTemporaryFile() as copy:
                    _copy(stream, copy)
                    yield Path(copy.name)

    @contextmanager
    def _raw(self) -> Iterator[IO[bytes]]:
        if isinstance(self.content, bytes):
            yield io.BytesIO(self.content)
            return
        with ExitStack() as stack:
            try:
                if self.content.is_dir():
                    raise self.error("is a folder. Name the files in it")
                if self.content.exists() and not self.content.is_file():
                    raise self.error("is a pipe or a device. Save the data to a file first")
                raw = stack.enter_context(self.content.open("rb"))
            except FileNotFoundError:
                raise self.error("does not exist. Check the path") from None
            except OSError as error:
                raise self.error(f"cannot be opened: {error.strerror}. Check the path") from None
            yield raw

    def _check_declared_size(self, raw: IO[bytes]) -> None:
        """Refuse at once a gzip file whose trailer owns up to too much."""
        packed_size = raw.seek(0, io.SEEK_END)
        raw.seek(max(packed_size - 4, 0))
        declared = int.from_bytes(raw.read(4), "little")
        if declared > limits.MAX_UNPACKED_BYTES:
            # The last bytes of a truncated file are arbitrary, so this cannot tell the two apart.
            raise self.error(f"is truncated, or {_too_large()}. Download it again, or cut it down")


class _Unpacking(io.RawIOBase):
    """gzip, with the limit on the unpacked size and with clear errors."""

    def __init__(self, raw: IO[bytes], source: Source) -> None:
        self._unpacked = gzip.GzipFile(fileobj=raw)
        self._source = source

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        try:
            size = self._unpacked.readinto(buffer)
        except (OSError, EOFError, zlib.error) as error:
            raise self._source.damaged(error) from None
        if self._unpacked.tell() > limits.MAX_UNPACKED_BYTES:
            raise self._source.error(f"{_too_large()}. Cut it down")
        return size


def is_upload(source: object) -> bool:
    return (
        isinstance(source, tuple)
        and len(source) == 2
        and isinstance(source[1], bytes | bytearray | memoryview)
    )


def path_of(source: object) -> Path | None:
    """Where a source is on disk; None for an upload, or a series in memory."""
    place = source.content if isinstance(source, Source) else source
    return Path(place) if isinstance(place, str | os.PathLike) else None


def _too_large() -> str:
    return f"unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES // limits.MEGABYTE} MB"


def _copy(stream: IO[bytes], copy: IO[bytes]) -> None:
    while block := stream.read(limits.MEGABYTE):
        copy.write(block)
    copy.flush()
    copy.seek(0)
