"""Seeded random numbers that belong to a path, however the paths are split into chunks.

Each block of paths has its own generator for each source of risk, and draws year by year. So more paths, a longer
horizon or a further source of risk leave every earlier draw as it was, and two formulas with one seed see one future.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from xlmort.core.arrays import Floats

DEFAULT_SEED = 1
BLOCK = 500  # paths to a generator. Changing it changes every stored result.
CHUNK = 2_000  # paths held at once


class Stream(IntEnum):
    """The numbers are part of each generator's seed, and so are fixed for ever."""

    PROCESS = 0
    DRIFT = 1
    COVARIANCE = 2
    COHORT_PROCESS = 3
    COHORT_DRIFT = 4
    COHORT_COVARIANCE = 5
    JUMPS = 6
    LIVES = 7
    SMALL_LIVES = 8
    RESAMPLE = 9
    NEXT_DEATHS = 10


def generator(seed: int, stream: Stream, *keys: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(int(stream), *keys))))


@dataclass(frozen=True)
class Draws:
    """The random numbers of the paths from `start` up to `stop`. Paths are the last axis of every result."""

    seed: int
    start: int
    stop: int

    def __len__(self) -> int:
        return self.stop - self.start

    def take(self, stream: Stream, draw: Callable[[np.random.Generator, int], Floats], key: int = 0) -> Floats:
        """`draw` gives the numbers of one block of paths. `key` tells apart several uses of a stream."""
        blocks = range(self.start // BLOCK, (self.stop - 1) // BLOCK + 1)
        drawn = np.concatenate([draw(generator(self.seed, stream, key, block), BLOCK) for block in blocks], axis=-1)
        first = self.start % BLOCK
        return drawn[..., first : first + len(self)]

    def normal(self, stream: Stream, *shape: int, key: int = 0) -> Floats:
        return self.take(stream, lambda random, paths: random.standard_normal((*shape, paths)), key)

    def uniform(self, stream: Stream, *shape: int, key: int = 0) -> Floats:
        return self.take(stream, lambda random, paths: random.random((*shape, paths)), key)
