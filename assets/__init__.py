"""Lesson text, style sheets, scripts and icons."""

from pathlib import Path

FOLDER = Path(__file__).parent


def text(name: str) -> str:
    """The content of one asset."""
    return (FOLDER / name).read_text(encoding="utf-8")
