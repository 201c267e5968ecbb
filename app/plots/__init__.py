"""Plots. Each is a small class whose `update(result)` returns what the browser should draw."""
