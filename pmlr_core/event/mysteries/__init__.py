"""Mysteries for a class: a first look that judges nothing, and fair sets of them for homework."""
