"""The addresses of classes."""

from typing import Any

from . import limits
from .handlers import CodeForm, LecturersPage, Site, StudentsPage
from .limits import Allowance
from .line import Line


def class_routes(site: Site) -> list[Any]:
    requests = {
        "lecturer": Allowance(*limits.REQUESTS_OF_A_LECTURER),
        "student": Allowance(*limits.REQUESTS_OF_A_MEMBER),
    }
    return [
        ("/class", LecturersPage, {"site": site}),
        ("/class/ws", Line, {"site": site, "requests": requests}),
        ("/join", CodeForm, {"site": site}),
        ("/join/([^/]+)", StudentsPage, {"site": site}),
    ]
