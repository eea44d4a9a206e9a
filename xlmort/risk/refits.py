"""Deaths drawn by chance for a refit, and the count of the refits that fail."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.models.fit import Fit, Link

MOST_REFITS = 100_000
MOST_FAILURES = 0.1  # the share of refits that may fail before the rest are no fair sample


def expected_deaths(mx: Floats, exposures: Floats, link: Link) -> Floats:
    """The deaths from which a fit would recover these rates. A logit model reads D / (E + D/2) as q."""
    return exposures * (mx if link is Link.LOG else 2 * np.tanh(mx / 2))


def poisson_deaths(random: np.random.Generator, means: Floats, dispersion: float = 1.0) -> Floats:
    """With a variance of `dispersion` times the mean."""
    return poisson_deaths_of_each([random], means[None], dispersion)[0]


def poisson_deaths_of_each(randoms: Iterable[np.random.Generator], means: Floats, dispersion: float = 1.0) -> Floats:
    """Each row of `means` is drawn by its own generator."""
    pairs = zip(randoms, np.minimum(means / dispersion, 1e18), strict=True)
    return np.array([random.poisson(row) for random, row in pairs], dtype=np.float64) * dispersion


def dispersion_of(fit: Fit) -> float:
    """1, unless the fit was asked to allow for overdispersion."""
    return max(fit.statistics.dispersion, 1e-3) if fit.items.get("overdispersion") == "yes" else 1.0


@dataclass
class Tally:
    """How the refits of one run fared."""

    wanted: int
    failures: list[str] = field(default_factory=list)

    def fail(self, error: InputError) -> None:
        """Count a failure, and give up as soon as there are too many."""
        self.failures.append(str(error))
        if len(self.failures) > MOST_FAILURES * self.wanted:
            raise InputError(
                f"more than {MOST_FAILURES:.0%} of the refits fail, so the rest would understate the risk. Choose ages "
                f"with more deaths, or a simpler model. The first failure: {self.failures[0]}"
            )
