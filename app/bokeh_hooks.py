"""Every use of Bokeh, in Python, that its manual does not promise. `tests/test_hooks.py` tries each one."""

from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado


def web_application(server: BaseServer) -> BokehTornado:
    """The Tornado application, which takes the transforms and routing rules that the server does not."""
    return server._tornado
