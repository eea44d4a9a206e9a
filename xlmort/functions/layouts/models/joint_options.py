"""The options that only a model of several populations has."""

from dataclasses import dataclass, fields
from typing import Any

from xlmort.core.axes import Window
from xlmort.functions.machinery.options import option
from xlmort.models.populations.fit import MultiModel, Specific
from xlmort.models.populations.settings import MultiSettings


@dataclass(frozen=True)
class JointOptions:
    base: str | None = option(None, "cointegrated: the population that the others follow; the first if left out.")
    specific: Specific | None = option(
        None,
        "How each population's own index is forecast: ar1 (default) reverts, so that ratios settle; rwd lets them "
        "diverge. In common-age-effect, ar1 applies to each index's gap from the populations' mean.",
    )
    leader: str | None = option(None, "The population whose projected rates no other may overtake; none if left out.")
    weights: tuple[float, ...] | None = option(
        None, "With svd or sum, each population's share in the common factor; equal if left out."
    )
    shared_ax: bool | None = option(None, "joint-k: one ax for all, the mean of their own; off by default.")

    def joint_settings(self, model: MultiModel, ages: Window | None, years: Window | None) -> MultiSettings:
        names = {each.name for each in fields(MultiSettings)} & {each.name for each in fields(self)}
        own: dict[str, Any] = {name: getattr(self, name) for name in names}
        return MultiSettings(model, ages, years, **own)
