"""What the server does to every response. Tornado makes one of each transform for each request."""

import re
from urllib.parse import quote

from tornado import web
from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.ioloop import IOLoop
from tornado.iostream import IOStream

from .. import panel_hooks

FirstChunk = tuple[int, HTTPHeaders, bytes]

# Tornado turns the delay back on as it ends the response that opens a websocket, so this must come later.
_SECONDS_AFTER_UPGRADE = 0.1


class NoSniffing(web.OutputTransform):
    """Tells the browser to trust the stated content type, and never to guess another."""

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> FirstChunk:
        headers["X-Content-Type-Options"] = "nosniff"
        return status_code, headers, chunk


class NoDelay(web.OutputTransform):
    """Bokeh writes a websocket message in parts, and Nagle's algorithm would hold the last for 40 ms."""

    def __init__(self, request: HTTPServerRequest) -> None:
        if "Upgrade" in request.headers:
            stream = request.connection.stream  # type: ignore[union-attr]
            IOLoop.current().call_later(_SECONDS_AFTER_UPGRADE, _send_at_once, stream)


def _send_at_once(stream: IOStream) -> None:
    if not stream.closed():
        stream.set_nodelay(True)


def public_redirects(root_path: str, prefix: str) -> type[web.OutputTransform]:
    """Panel's redirects around the login know of neither a prefix nor a path that a proxy stripped."""

    class PublicRedirects(web.OutputTransform):
        def __init__(self, request: HTTPServerRequest) -> None:
            self._request = request

        def transform_first_chunk(
            self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
        ) -> FirstChunk:
            target = headers.get("Location", "")
            if self._request.path == prefix and target.startswith("./"):
                target = target[1:]  # from /pmlr, a browser would take ./login to mean /login
            is_on_this_host = target.startswith("/") and not target.startswith("//")
            if is_on_this_host:
                route = _without(prefix, _without(root_path, target))
                headers["Location"] = root_path + prefix + _with_wanted_address(route, self._request)
            return status_code, headers, chunk

    return PublicRedirects


def _without(leading_path: str, target: str) -> str:
    return re.sub(f"^{re.escape(leading_path)}(?=[/?]|$)", "", target)


def _with_wanted_address(route: str, request: HTTPServerRequest) -> str:
    """After a mistyped password, the link that the visitor followed must still open."""
    wanted = request.cookies.get(panel_hooks.WANTED_ADDRESS_COOKIE)
    if wanted and route.startswith(panel_hooks.FAILED_LOGIN):
        return f"{route}&next={quote(wanted.value, safe='')}"
    return route
