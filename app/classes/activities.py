"""Every activity of a class. `templates/classes/bar.html` and `static/classes/bar.js` list them too."""

from .attendance import ATTENDANCE
from .following import FOLLOWING
from .homework.tables import HOMEWORK
from .pool.activity import POOLING
from .voting import VOTING

ACTIVITIES = [ATTENDANCE, FOLLOWING, VOTING, POOLING, HOMEWORK]
