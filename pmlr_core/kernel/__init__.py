"""The sum over the window at every sky position, written twice: `reference` and `compiled`.

Both have ``statistics(bank, geometry, penalties, noise_variance)`` and return rows sl, hard, soft and one
PMLR for each penalty. A `noise_variance` above zero centres them. `best` finds the same maps' best
pixels without making the maps. `own` sums any other statistic, from a list of its steps.
"""
