"""The addresses of classes."""

from typing import Any

from . import limits
from .handlers import ClassSite, CodeForm, LecturersPage, StudentsPage
from .homework.pages import HomeworkPage
from .limits import Allowance
from .line import Line
from .spreadsheet import Spreadsheet


def class_routes(site: ClassSite) -> list[Any]:
    requests = {
        "lecturer": Allowance(*limits.REQUESTS_OF_A_LECTURER),
        "student": Allowance(*limits.REQUESTS_OF_A_MEMBER),
    }
    return [
        ("/class", LecturersPage, {"site": site}),
        ("/class/ws", Line, {"site": site, "requests": requests}),
        ("/class[.]csv", Spreadsheet, {"site": site}),
        ("/homework", HomeworkPage, {"site": site}),
        ("/join", CodeForm, {"site": site}),
        ("/join/([^/]+)", StudentsPage, {"site": site}),
    ]
