"""Seeded random numbers that belong to a path, however the paths are split into chunks.

Each block of paths has its own generator for each source of risk, and draws year by year. So more paths, a longer
horizon or a further source of risk leave every earlier draw as it was, and two formulas with one seed see one future.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISeedSequence

from xlmort.core.arrays import Floats
from xlmort.core.kept_work import Work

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
class _ReadyState(ISeedSequence):
    words: np.ndarray

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> np.ndarray:
        return self.words


def _hashed(words: np.ndarray, first: int, multiplier: int, done: int) -> np.ndarray:
    """O'Neill's multiplicative hash of each column of 32-bit words, after `done` earlier words."""
    steps = range(done, done + words.shape[1] + 1)
    constants = np.array([first * pow(multiplier, step, 2**32) % 2**32 for step in steps], dtype=np.uint32)
    words = (words ^ constants[:-1]) * constants[1:]
    return words ^ (words >> 16)


def generators(seed: int, stream: Stream, numbers: range) -> Iterator[np.random.Generator]:
    """`generator(seed, stream, number)` for each number, several times as quickly.

    The seeds differ only in their last word, so SeedSequence's last round of mixing is done here for all at once.
    NumPy keeps that algorithm fixed.
    """
    if seed >= 2**128:
        yield from (generator(seed, stream, number) for number in numbers)
        return
    pool = np.random.SeedSequence(seed, spawn_key=(int(stream),)).pool
    last = np.repeat(np.array(numbers, dtype=np.uint32)[:, None], len(pool), axis=1)
    mixed = np.uint32(0xCA01F9DD) * pool - np.uint32(0x4973F715) * _hashed(last, 0x43B0D7E5, 0x931E8875, 20)
    halves = _hashed(np.tile(mixed ^ (mixed >> 16), 2), 0x8B51F9DD, 0x58F38DED, 0).astype(np.uint64)
    for words in halves[:, ::2] | (halves[:, 1::2] << 32):
        yield np.random.Generator(np.random.PCG64(_ReadyState(words)))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Draws:
    """The random numbers of the paths from `start` up to `stop`. Paths are the last axis of every result."""

    seed: int
    start: int
    stop: int
    keep: bool = False  # whether the normal numbers are kept for later simulations

    def __len__(self) -> int:
        return self.stop - self.start

    def take(self, stream: Stream, draw: Callable[[np.random.Generator, int], Floats], key: int = 0) -> Floats:
        """`draw` gives the numbers of one block of paths. `key` tells apart several uses of a stream."""
        blocks = range(self.start // BLOCK, (self.stop - 1) // BLOCK + 1)
        drawn = np.concatenate([draw(generator(self.seed, stream, key, block), BLOCK) for block in blocks], axis=-1)
        first = self.start % BLOCK
        return drawn[..., first : first + len(self)]

    def normal(self, stream: Stream, *shape: int, key: int = 0) -> Floats:
        work = Work((self, stream, shape, key) if self.keep else None)
        return work.kept(lambda: self.take(stream, lambda random, paths: random.standard_normal((*shape, paths)), key))

    def uniform(self, stream: Stream, *shape: int, key: int = 0) -> Floats:
        return self.take(stream, lambda random, paths: random.random((*shape, paths)), key)
