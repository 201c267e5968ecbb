"""Every use of Bokeh, in Python, that its manual does not promise. `tests/test_hooks.py` tries each one."""

from typing import Any

from bokeh.protocol.message import Message
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from bokeh.util.token import get_session_id
from panel.io.server import WSHandler as PanelSocket
from tornado.httputil import HTTPServerRequest


def web_application(server: BaseServer) -> BokehTornado:
    """The Tornado application, which takes the transforms and routing rules that the server does not."""
    return server._tornado


def request_of(session_context: Any) -> HTTPServerRequest:
    """With its cookies, which Bokeh's stand-in for it lacks unless they are also written into the page."""
    return session_context.request._request


class PageSocket(PanelSocket):
    """Panel's websocket, which checks the login, with four steps at which a subclass has its say."""

    def may_open(self, session_id: str) -> bool:
        """Asked before a session is found, or else made."""
        raise NotImplementedError

    def may_join(self, session: Any) -> bool:
        """Asked once the session is known to be that of this login, before the browser is greeted."""
        raise NotImplementedError

    def is_new(self, upload_bytes: int) -> bool:
        """Asked for each whole message, which is dropped if not."""
        raise NotImplementedError

    def on_lost(self, session: Any) -> None:
        raise NotImplementedError

    _session: Any = None

    async def _async_open(self, token: str) -> None:
        if self.may_open(get_session_id(token)):
            await super()._async_open(token)

    async def send_message(self, message: Message[Any]) -> None:
        if message.msgtype == "ACK" and self.connection:
            self._session = self.connection.session
            # The browser may have left while its session was made.
            if not self.may_join(self._session) or self.ws_connection is None:
                self.on_close()
                return
        await super().send_message(message)

    async def _handle(self, message: Message[Any]) -> Any:
        size = sum(len(buffer.data) for buffer in message.buffers)
        return await super()._handle(message) if self._session and self.is_new(size) else None

    def on_close(self) -> None:
        """Bokeh's own fails if a ping has found the connection closed already."""
        session, self._session = self._session, None
        if session:
            self.application.client_lost(self.connection)  # type: ignore[attr-defined]
            self.on_lost(session)
