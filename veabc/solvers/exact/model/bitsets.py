"""Sets of up to 128 customers or cuts, each stored as the bits of two 64-bit words.

Kernels call the two words `low` and `high`. Member m is bit `m & 63` of word `m >> 6`.
"""

import numpy as np

BITSET_SIZE = 128


def pack_bits(members: np.ndarray) -> np.ndarray:
    """Return the array with its last axis of booleans packed into two words."""
    padded = np.zeros((*members.shape[:-1], BITSET_SIZE), dtype=np.bool_)
    padded[..., : members.shape[-1]] = members
    return np.packbits(padded, axis=-1, bitorder="little").view("<i8")


def unpack_bits(words: np.ndarray, count: int) -> np.ndarray:
    """Return the array with its last axis of two words unpacked into the first `count` booleans."""
    return np.unpackbits(words.view(np.uint8), axis=-1, count=count, bitorder="little").view(np.bool_)


def singleton_sets(count: int) -> np.ndarray:
    """Return an array whose row m is the set that holds m alone."""
    return pack_bits(np.eye(count, dtype=np.bool_))
