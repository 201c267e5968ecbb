"""What the server answers besides the pages."""

import logging
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

import panel
from bokeh.server.util import check_allowlist
from bokeh.settings import settings
from tornado import httputil, routing, web
from tornado.ioloop import IOLoop
from tornado.iostream import IOStream

import pmlr_assets
from pmlr_core.files.source import printable

log = logging.getLogger("pmlr")
_VERSION = version("pmlr")
_STATIC = pmlr_assets.FOLDER / "static"
# Panel ships KaTeX without its fonts. Served from beside ours, its style sheet finds them.
_KATEX = next((Path(panel.__file__).parent / "dist/bundled/katex").glob("katex@*/dist"))


class Health(web.RequestHandler):
    """Open without login, for monitors; it tells nothing about any visitor."""

    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        visitors = visitor_count(self.application)
        self.write({"status": "ok", "version": _VERSION, "visitors": visitors})

    head = get


class Assets(web.StaticFileHandler):
    def set_extra_headers(self, path: str) -> None:
        # Checked on each visit, so that an upgrade never meets an old script.
        self.set_header("Cache-Control", "no-cache")


class _ForeignOrigin(routing.Matcher):
    def __init__(self, allowed: list[str]) -> None:
        self._allowed = allowed

    def match(self, request: httputil.HTTPServerRequest) -> dict[str, Any] | None:
        host = request.headers.get("Origin", "").lower().rpartition("//")[2]
        if not host or "Upgrade" not in request.headers or check_allowlist(host, self._allowed):
            return None
        log.warning("Refused a websocket; to allow it: --allow-websocket-origin %s", printable(host))
        return {}


def refuse_other_origins(application: Any) -> None:
    """Tornado lets in any origin that equals the Host header, as a name rebound to this address would."""
    allowed = list(settings.allowed_ws_origin() or application.websocket_origins)
    application.add_handlers(
        ".*", [routing.Rule(_ForeignOrigin(allowed), web.ErrorHandler, {"status_code": 403})]
    )


def visitor_count(application: Any) -> int:
    return sum(len(application.get_sessions(path)) for path in application.app_paths)


def extra_routes() -> list[Any]:
    return [
        ("/health", Health),
        (r"/assets/katex/(katex\.min\.(?:js|css)|contrib/auto-render\.min\.js)", Assets, {"path": _KATEX}),
        ("/assets/(.*)", Assets, {"path": _STATIC}),
    ]


def _send_at_once(stream: IOStream) -> None:
    if not stream.closed():
        stream.set_nodelay(True)


def response_headers(root_path: str, prefix: str) -> type[web.OutputTransform]:
    class Headers(web.OutputTransform):
        def __init__(self, request: httputil.HTTPServerRequest) -> None:
            self._request = request
            if "Upgrade" in request.headers:
                # Bokeh writes a message in parts, and Nagle's algorithm would hold the last for 40 ms.
                IOLoop.current().call_later(0.1, _send_at_once, request.connection.stream)  # type: ignore[union-attr]

        def transform_first_chunk(
            self, status_code: int, headers: httputil.HTTPHeaders, chunk: bytes, finishing: bool
        ) -> tuple[int, httputil.HTTPHeaders, bytes]:
            headers["X-Content-Type-Options"] = "nosniff"
            # Panel's redirects around the login know of neither a prefix nor a path that a proxy stripped.
            if re.match("/(?!/)", target := headers.get("Location", "")):
                for start in (root_path, prefix):
                    target = re.sub(f"^{start}(?=[/?]|$)", "", target) if start else target
                # After a mistyped password, the link that the visitor followed must still open.
                if target.startswith("/login?error=") and (wanted := self._request.cookies.get("next_url")):
                    target += f"&next={quote(wanted.value, safe='')}"
                headers["Location"] = f"{root_path}{prefix}{target}"
            return status_code, headers, chunk

    return Headers
