"""Sets of mysteries that differ for each student, and are equally hard.

Every set of a class holds the same kinds, in an order of its own. Two mysteries of one kind have the same
SNR, shared among the detectors in nearly the same way. Their noise, time, direction and pitch differ.
"""

import numpy as np

from ...arrays import Array
from ...network import Network
from ..additions import Addition, Glitch, Wave
from ..practice import DETECTORS, hearing_network

# Dealt from after the one loud wave that every set has.
_DECK = "faint", "glitch", "noise", "merger"
_SNR = {"merger": 24, "faint": 14, "glitch": 20}
# The least and the most of a wave's SNR that H1, L1 and V1 each hear. With less in V1, the eye could not time
# the wave there, and its position would be a ring.
_SHARES = np.array([[0.55, 0.55, 0.33], [0.76, 0.76, 0.45]])


def kinds_of_set(count: int, class_seed: int, own_seed: int) -> list[str]:
    """`count` kinds. The `class_seed` decides which they are, and the student's `own_seed` their order."""
    rng = np.random.default_rng([class_seed, *b"kinds"])
    kinds = ["merger"]
    while len(kinds) < count:
        kinds += rng.permutation(_DECK).tolist()
    return np.random.default_rng([own_seed, *b"order"]).permutation(kinds[:count]).tolist()


def truth_of(kind: str, seed: int) -> tuple[Addition, ...]:
    """What a mystery of this `kind` holds. The `seed` may have any length, so that it cannot be guessed."""
    rng = np.random.default_rng([seed, *b"homework"])
    offset = round(rng.uniform(-0.2, 0.8), 2)
    if kind == "noise":
        return ()
    if kind == "glitch":
        return (Glitch(_SNR[kind], str(rng.choice(DETECTORS[:2])), offset, rng.uniform(80, 180)),)
    network = hearing_network()
    least, most = _SHARES
    while True:
        wave = Wave.drawn(rng, network, _SNR[kind], offset)
        shares = shares_of(wave, network)
        if (least <= shares).all() and (shares <= most).all():
            return (wave,)


def shares_of(wave: Wave, network: Network) -> Array:
    """The SNR of `wave` in each detector of `network` over the whole, if their spectra have one shape."""
    heard = np.abs(wave.responses(network))
    return heard / np.linalg.norm(heard)
