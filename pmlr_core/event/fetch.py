"""Download an event's open strain from GWOSC."""

import json
import os
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlsplit

from ..errors import InputError
from ..files import limits
from ..files.output import replacing, write_bytes
from ..files.source import printable
from ..files.strain import read_strain
from .folder import NOTE

Progress = Callable[[str, int, int | None], object]

_TIMEOUT = 30


def fetch_event(name: str, data_dir: str | os.PathLike[str], progress: Progress | None = None) -> list[Path]:
    """Save the 4096 Hz HDF5 strain of each detector under `data_dir`/`name`, and return the paths.

    Whole files from an earlier run are kept. `progress` gets a file's name, its bytes so far, and its size.
    The environment variable GWOSC_SERVER_URL selects a mirror.
    """
    name = re.sub(r"-V(?=\d+$)", "-v", name.strip().upper())
    if not re.fullmatch(r"\w{1,40}(-v\d+)?", name, re.ASCII):
        raise InputError(f'"{printable(name, 60)}" is not an event name. Give one such as GW170814.')
    try:
        import requests
        import tenacity
        from gwosc import api, datasets, locate
    except ImportError:
        raise InputError('Fetching needs the "data" extra: run pip install ".[data]".') from None

    host, folder = os.environ.get("GWOSC_SERVER_URL", api.DEFAULT_URL), Path(data_dir, name.partition("-")[0])
    try:
        gps = float(datasets.event_gps(name, host=host))
        with warnings.catch_warnings(action="ignore"):  # that newer events have 4096 s files only
            urls = locate.get_event_urls(name, host=host, duration=32)
        if not urls:
            raise InputError(f"GWOSC lists no 4096 Hz HDF5 strain for {name}. See {host} for what there is.")
        paths = [_download(url, folder, gps, progress) for url in dict.fromkeys(urls)]
    except InputError:
        raise
    except (requests.RequestException, tenacity.RetryError, KeyError, TypeError, ValueError) as error:
        response = getattr(error, "response", None)
        if response is not None and response.status_code == 404 and "/api/" in response.url:
            raise InputError(f"GWOSC knows no event {name}. Check the name at {host}/eventapi.") from None
        raise InputError(
            f"Could not download {name} from {host} ({type(error).__name__}). Try again; or, on a "
            f"machine with "
            f"a network, run `pmlr fetch {name}` or save each detector's 32 s, 4 kHz HDF5 file from that "
            f"site, and copy the files to {folder.absolute()}."
        ) from None
    write_bytes(folder / NOTE, json.dumps({"version": 1, "name": folder.name, "gps": gps}).encode())
    return paths


def _download(url: str, folder: Path, gps: float, progress: Progress | None) -> Path:
    import requests

    path = folder / re.sub(r"[^\w.-]|^\.", "_", urlsplit(url).path.rpartition("/")[2] or "strain")
    if _holds_strain(path, gps):
        return path
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot create {folder}: {error.strerror}. Choose another --data-dir.") from None
    failure = None
    with requests.get(url, stream=True, timeout=_TIMEOUT) as response:
        response.raise_for_status()
        size = int(response.headers.get("Content-Length", 0)) or None
        with replacing(path) as partial:
            with partial.open("wb") as file:
                try:
                    for block in response.iter_content(2**16):
                        if file.write(block) and file.tell() > limits.MAX_UNPACKED_BYTES:
                            raise InputError(f"{url} is over the size limit, so it is not the strain.")
                        if progress:
                            progress(path.name, file.tell(), size)
                except requests.RequestException as error:
                    failure = type(error).__name__
            if failure or not _holds_strain(partial, gps):
                cause = f"broke off ({failure})" if failure else "is not whole strain data"
                raise InputError(f"The download of {url} {cause}, and was not kept. Run the command again.")
    return path


def _holds_strain(path: Path, gps: float) -> bool:
    try:
        return bool(read_strain(path, gps - 1, gps + 1))
    except InputError:
        return False
