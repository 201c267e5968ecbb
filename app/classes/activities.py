"""Every activity of a class. `templates/classes/bar.html` and `static/classes/bar.js` list them too."""

from .attendance import ATTENDANCE
from .homework.tables import HOMEWORK

ACTIVITIES = [ATTENDANCE, HOMEWORK]
