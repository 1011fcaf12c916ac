"""SplitMix64 (Steele, Lea and Flood). Each run owns its state, an array of one word."""

import math

import numpy as np

from mincds.kernels.compiled import helper
from mincds.model.graph import Array


def new_rng(*seeds: int) -> Array:
    """An independent stream for each distinct tuple of non-negative numbers."""
    return np.random.SeedSequence(seeds[0], spawn_key=seeds[1:]).generate_state(1, np.uint64)


@helper
def next_word(rng: Array) -> np.uint64:
    """The next 64 random bits."""
    word = rng[0] + np.uint64(0x9E3779B97F4A7C15)
    rng[0] = word
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@helper
def random_bits(rng: Array, count: int) -> int:
    """A number of so many random bits."""
    return int(np.int64(next_word(rng) >> np.uint64(64 - count)))


@helper
def below(rng: Array, bound: int) -> int:
    """Exactly uniform on 0..bound-1, for a bound under 2**31, by Lemire's multiply and reject."""
    while True:
        product = random_bits(rng, 32) * bound
        remainder = product & 0xFFFFFFFF
        if remainder >= bound or remainder >= (1 << 32) % bound:
            return product >> 32


@helper
def exponential(rng: Array) -> float:
    """An exponential variate of mean 1."""
    return -math.log((random_bits(rng, 53) + 1) / 2.0**53)
