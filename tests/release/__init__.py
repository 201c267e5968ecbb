"""Holds today's code to what each release offered.

`records/VERSION` has one file for each of the modules `python`, `commands`, `outputs` and `addresses`.
Each module can `describe` today's code in that form, and list the `breaks` of a record.
"""

import json
from pathlib import Path

RECORDS = Path(__file__).parent / "records"


def read_record(version, part):
    return json.loads((RECORDS / version / f"{part}.json").read_text(encoding="utf-8"))
