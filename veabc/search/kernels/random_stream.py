"""The kernels' random number generator, which is SplitMix64 (Steele, Lea and Flood, 2014).

It gives the same numbers on every machine, at about a nanosecond each. A stream is the generator's state.
"""

import numpy as np

from veabc.search.kernels.compiled import inlined, signed


def new_stream(seed: int) -> np.ndarray:
    """Return the state for a seed, as an array of one element that each draw updates in place."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


@inlined
def random_bits(stream: np.ndarray) -> int:
    """Return 63 random bits, as a non-negative number."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = stream[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return signed((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(1))


@inlined
def random_below(stream: np.ndarray, bound: int) -> int:
    """Return a random whole number from 0 to `bound - 1`."""
    return ((random_bits(stream) >> 32) * bound) >> 31


@inlined
def draw_below(bits: int, part: int, bound: int) -> int:
    """Return a whole number from 0 to `bound - 1`, made from one of the four parts of `bits`. A bound of 0 gives 0.

    One call of `random_bits` thus serves four draws. Part 0 is its highest 15 bits, and parts 1 to 3 have 16 each.
    """
    return (((bits >> (48 - 16 * part)) & 0xFFFF) * bound) >> (16 - (part == 0))


@inlined
def random_fraction(stream: np.ndarray) -> float:
    """Return a random number strictly between 0 and 1."""
    return ((random_bits(stream) >> 11) + 0.5) * 2.0**-52


@inlined
def shuffle(stream: np.ndarray, values: np.ndarray, count: int) -> None:
    """Put the first `count` values in random order, in place (the Fisher-Yates shuffle)."""
    for last in range(count - 1, 0, -1):
        other = random_below(stream, last + 1)
        values[last], values[other] = values[other], values[last]
