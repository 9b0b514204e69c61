"""A second implementation of the receiver: plain, slow, and sharing no code with gbas_air.

    config, epochs = random_timeline(seed=1)
    receiver = Receiver(**config)
    answers = [receiver.epoch(**epoch) for epoch in epochs]
    levels = compute("protection_levels", random_sky(seed=1))

`python -m tools.reference` speaks the protocol of docs/vectors.md, and
`python -m tools.reference.vectors` writes the conformance vectors.
"""

from .computations import compute
from .randomised import random_sky, random_timeline
from .receiver import Receiver

__all__ = ["Receiver", "compute", "random_sky", "random_timeline"]
