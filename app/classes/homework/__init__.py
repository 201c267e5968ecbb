"""Homework: lessons whose predictions are recorded, and mysteries of each student's own to hand in."""
