"""A page's drop zones, which put what is dropped on them among the visitor's uploads."""

from collections.abc import Callable
from functools import partial
from typing import Any

import param

from pmlr_core import InputError
from pmlr_core.files import limits

from ..panel_hooks import ChunkDropper
from ..uploads import CHUNK_BYTES, Uploads
from .channel import Channel


class DropZone(ChunkDropper):
    """Where a visitor drops files. Each chunk, and each removal, goes to `on_event`."""

    # An empty list would not reach the browser, whose default needs scripts that the pages leave out.
    previews = param.List(["none"])

    def __init__(
        self, on_event: Callable[[bool, dict[str, Any]], None], most_bytes: int, several: bool
    ) -> None:
        # The browser counts a million bytes to the MB, and must let through whatever the server would.
        decimal_megabytes = most_bytes * 1.048576 // limits.MEGABYTE + 1
        super().__init__(
            on_event,
            multiple=several,
            chunk_size=CHUNK_BYTES,
            max_file_size=f"{decimal_megabytes:.0f}MB",
            margin=0,
            sizing_mode="stretch_width",
        )


def drop_zones(
    zones: dict[str, bool], uploads: Uploads, channel: Channel, on_change: Callable[[str], None]
) -> dict[str, DropZone]:
    """`zones` tells whether each takes several files. `on_change(zone)` waits until all have arrived."""

    def on_event(zone: str, is_removal: bool, event: dict[str, Any]) -> None:
        try:
            if is_removal:
                uploads.remove(zone, str(event["name"]))
            elif not receive(zone, event):
                return
        except InputError as error:
            channel.start(channel.deliver({"error": str(error)}))
            return
        if not uploads.is_receiving(zone):
            channel.start(channel.locked(partial(on_change, zone)))

    def receive(zone: str, event: dict[str, Any]) -> bool:
        chunk = int(event["chunk"])
        if chunk == 1 and not zones[zone]:
            uploads.clear(zone)
        return uploads.receive(
            zone, str(event["name"]), chunk, int(event["total_chunks"]), bytes(event["data"])
        )

    return {
        zone: DropZone(partial(on_event, zone), uploads.most_bytes, several)
        for zone, several in zones.items()
    }
