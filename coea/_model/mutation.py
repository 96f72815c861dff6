"""Standard bit mutation, drawn in two ways that have one law."""

import math
from collections.abc import Iterator

import numpy as np

_FEW_BITS = 2000  # up to here a number for each bit is quicker than the gaps


def flip_bit_by_bit(bits: np.ndarray, rate: float, rng: np.random.Generator) -> np.ndarray:
    """A copy with each bit flipped with probability `rate`, by one random number for each."""
    return bits ^ (rng.random(bits.shape) < rate)


def flipped_places(size: int, rate: float, at_once: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Which of `size` bits flip, by one random number for each flip: the gaps between flips are geometric."""
    last = -1.0
    while last < size:
        places = last + np.cumsum(np.floor(np.log1p(-rng.random(at_once)) / math.log1p(-rate)) + 1)
        yield places[places < size].astype(np.int64)
        last = places[-1]


def flip_by_gaps(bits: np.ndarray, rate: float, rng: np.random.Generator) -> np.ndarray:
    """The same law as `flip_bit_by_bit`, and quicker where few of many bits flip."""
    if bits.size <= _FEW_BITS or not 0 < rate < 0.1:
        return flip_bit_by_bit(bits, rate, rng)
    copy, expected = np.array(bits, order="C"), bits.size * rate
    for places in flipped_places(bits.size, rate, int(expected + 4 * math.sqrt(expected)) + 4, rng):
        copy.reshape(-1)[places] ^= True
    return copy
