"""The items with which every fit describes its data and how well it fits them."""

import math

import numpy as np

from xlmort.models.experience import Experience
from xlmort.models.solver.likelihoods import Likelihood


def data_items(experience: Experience) -> dict[str, float | str]:
    return {
        "data": experience.read_as.value + ("" if experience.exposures is None else " and exposures"),
        "ages": str(experience.ages),
        "years": str(experience.years),
        "fingerprint": experience.fingerprint,
    }


def fit_statistics(
    likelihood: Likelihood, deviance: float, npar: float, overdispersion: bool = False
) -> dict[str, float | str]:
    """With `overdispersion`, loglik is Nelder and Pregibon's extended quasi-likelihood, which is comparable between
    fits that each estimate their own dispersion."""
    nobs, deviance = int(np.count_nonzero(likelihood.cells)), max(deviance, 0.0)
    dispersion = deviance / (nobs - npar) if nobs > npar else 0.0
    loglik = likelihood.loglik(deviance)
    if overdispersion and dispersion > 0:
        loglik = likelihood.loglik(deviance / dispersion) - nobs / 2 * math.log(dispersion)
    return {
        "likelihood": "quasi-" * overdispersion + likelihood.name,
        "deviance": deviance,
        "loglik": loglik,
        "npar": npar,
        "nobs": nobs,
        "aic": 2 * npar - 2 * loglik,
        "bic": npar * math.log(nobs) - 2 * loglik,
        "dispersion": dispersion,
    }
