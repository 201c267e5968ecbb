"""What is stored of pooled experiments. Every point is always that of its experiment's present link."""

from collections.abc import Iterator, Sequence
from itertools import product
from sqlite3 import Row
from typing import Any

from pmlr_core.arrays import Array
from pmlr_core.display.teaching.pooling import POOLED, Noise
from pmlr_core.study.results import WITHIN_DEGREES

from ..store import Database

# `step` is such as "7-does-it-help/4", and empty on Explore. `link` is a query for Explore, and `about` says
# it in words. The angles are in degrees, and `time` is when the student took part.
SCHEMA = """
CREATE TABLE IF NOT EXISTS experiments (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    class TEXT NOT NULL REFERENCES classes ON DELETE CASCADE,
    step TEXT NOT NULL,
    link TEXT NOT NULL,
    about TEXT NOT NULL,
    is_open INTEGER NOT NULL DEFAULT 1
);
CREATE INDEX IF NOT EXISTS experiments_of_classes ON experiments (class);
CREATE TABLE IF NOT EXISTS points (
    id INTEGER PRIMARY KEY,
    experiment INTEGER NOT NULL REFERENCES experiments ON DELETE CASCADE,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
    sl_theta REAL NOT NULL,
    sl_phi REAL NOT NULL,
    sl_error REAL NOT NULL,
    pmlr_theta REAL NOT NULL,
    pmlr_phi REAL NOT NULL,
    pmlr_error REAL NOT NULL,
    time REAL NOT NULL DEFAULT (strftime('%s', 'now')),
    UNIQUE (experiment, member)
);
CREATE INDEX IF NOT EXISTS points_of_members ON points (member)
"""
_ANGLES = "theta", "phi", "error"
_COLUMNS = [f"{statistic}_{angle}" for statistic in POOLED for angle in _ANGLES]


def open_experiment(db: Database, code: str) -> Row | None:
    return db.execute("SELECT * FROM experiments WHERE class = ? AND is_open", [code]).fetchone()


def points_of(db: Database, experiment: int) -> list[Row]:
    """In the order of their arrival."""
    return db.execute("SELECT * FROM points WHERE experiment = ? ORDER BY id", [experiment]).fetchall()


def noises_of(db: Database, experiment: int) -> list[Noise]:
    return [(experiment, point["member"]) for point in points_of(db, experiment)]


def write_points(db: Database, noises: Sequence[Noise], peaks: Array) -> None:
    """A point that is there already keeps its place in the order."""
    columns = ", ".join(_COLUMNS)
    new = ", ".join(f"excluded.{name}" for name in _COLUMNS)
    db.executemany(
        f"INSERT INTO points (experiment, member, {columns}) VALUES (?, ?, ?, ?, ?, ?, ?, ?) "
        f"ON CONFLICT (experiment, member) DO UPDATE SET ({columns}) = ({new})",
        [(*noise, *angles.ravel().tolist()) for noise, angles in zip(noises, peaks, strict=True)],
    )


def close_experiments(db: Database, code: str) -> None:
    """One in which nobody took part is not kept."""
    is_empty = "NOT EXISTS (SELECT 1 FROM points WHERE experiment = experiments.id)"
    db.execute(f"DELETE FROM experiments WHERE class = ? AND {is_empty}", [code])
    db.execute("UPDATE experiments SET is_open = 0 WHERE class = ?", [code])


def records(db: Database, code: str) -> Iterator[dict[str, Any]]:
    """For the class's CSV: each student's peak of each statistic, at the experiment's last settings."""
    experiments = db.execute("SELECT * FROM experiments WHERE class = ? ORDER BY id", [code]).fetchall()
    for number, experiment in enumerate(experiments, 1):
        for point, name in product(points_of(db, experiment["id"]), POOLED):
            yield {
                "member": point["member"],
                "activity": "pool",
                "number": number,
                "item": experiment["step"] or "explore",
                "question": experiment["about"],
                "answer": name,
                "is_right": point[f"{name}_error"] <= WITHIN_DEGREES,
                **{f"{angle}_deg": point[f"{name}_{angle}"] for angle in _ANGLES},
                "detail": experiment["link"],
                "time": dict(point).get("time"),
            }
