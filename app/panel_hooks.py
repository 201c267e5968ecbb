"""Every use of Panel, in Python, that its manual does not promise. `tests/test_hooks.py` tries each one."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn

# Panel's login keeps the address that the visitor wanted in this cookie,
WANTED_ADDRESS_COOKIE = "next_url"
# and answers a wrong password with a redirect that starts like this.
FAILED_LOGIN = "/login?error="
# Panel lists these scripts for every page, and the browser would spend time on each.
_UNUSED_SCRIPTS = re.compile(r"<script[^>]*(bokeh-gl|es-module-shims|-preview)[^>]*></script>")


def needed_scripts(tags: str) -> str:
    return _UNUSED_SCRIPTS.sub("", tags)


def katex_folder() -> Path:
    """Where Panel keeps its copy of KaTeX's scripts and style sheet."""
    bundled = Path(pn.__file__).parent / "dist" / "bundled" / "katex"
    for folder in bundled.glob("katex@*/dist"):
        return folder
    raise FileNotFoundError(f"Panel {pn.__version__} has no KaTeX in {bundled}")


class ChunkDropper(pn.widgets.FileDropper):
    """Hands each chunk on, where Panel's own would gather whole files in memory with no limit.

    `on_event` is told whether a file was removed, and is given what the browser sent.
    """

    def __init__(self, on_event: Callable[[bool, dict[str, Any]], None], **parameters: Any) -> None:
        super().__init__(**parameters)
        self._on_event = on_event

    def _process_event(self, event: Any) -> None:
        self._on_event(event.event_name == "delete_event", event.data)
