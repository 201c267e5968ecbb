"""Record what today's code offers, as a release: `python -m tests.release.record VERSION`."""

import argparse
import json
import tempfile
from pathlib import Path

from tests.release import RECORDS, addresses, commands, outputs, python


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version")
    folder = RECORDS / parser.parse_args().version
    if folder.exists():
        parser.error(f"{folder} exists, and the record of a release never changes.")

    parts = {"python": python.describe(), "commands": commands.describe(), "addresses": addresses.describe()}
    with tempfile.TemporaryDirectory() as scratch, addresses.server_with_every_route(scratch) as server:
        parts["outputs"] = outputs.describe(server, Path(scratch))
    folder.mkdir(parents=True)
    for name, part in parts.items():
        (folder / f"{name}.json").write_text(_one_entry_a_line(part) + "\n", encoding="utf-8")
    print(f"Wrote {folder}. Commit it with the release.")


def _one_entry_a_line(value, levels=2, indent=""):
    """JSON whose outer `levels` are spread over lines."""
    if levels == 0:
        return json.dumps(value, ensure_ascii=False)
    inner = indent + "  "
    if isinstance(value, dict):
        brackets = "{}"
        lines = [f'"{key}": {_one_entry_a_line(item, levels - 1, inner)}' for key, item in value.items()]
    else:
        brackets = "[]"
        lines = [json.dumps(item) for item in value]
    opening, closing = brackets
    return f"{opening}\n" + ",\n".join(inner + line for line in lines) + f"\n{indent}{closing}"


if __name__ == "__main__":
    main()
