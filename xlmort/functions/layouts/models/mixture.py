"""The sections Member and Risk of an ensemble's parameter sheet."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

from xlmort.core.arrays import Floats, read_only
from xlmort.core.errors import InputError
from xlmort.data.cells import text_of
from xlmort.functions.layouts.models.sections import ParameterSheet
from xlmort.models.ensemble.mixture import TrendMixture, TrendRisks

_RISKS = [each.name for each in fields(TrendRisks)]
_LARGEST = 1.0
_ROUNDING = 1e-6


def mixture_sections(mixture: TrendMixture) -> list[dict[str, Sequence[Any] | Floats]]:
    return [
        {"Member": mixture.members, "weight": mixture.weights, "improvement": mixture.improvements},
        {"Risk": _RISKS, "sd": list(asdict(mixture.risks).values())},
    ]


def read_mixture(sheet: ParameterSheet) -> TrendMixture:
    members, risks = sheet.section("Member"), sheet.section("Risk")
    weights, improvements = members.numbers("weight"), members.numbers("improvement")
    if (weights < 0).any() or abs(weights.sum() - 1) > _ROUNDING:
        raise InputError(
            f"has members whose weights sum to {weights.sum():g}. Select the whole sheet, with weights from 0 up that "
            "sum to 1."
        )
    names, sizes = [text_of(cell).casefold() for cell in risks.cells("Risk")], risks.numbers("sd")
    if sorted(names) != sorted(_RISKS):
        raise InputError(f"needs each of {', '.join(_RISKS)} once under Risk. Select the whole sheet.")
    if (sizes < 0).any() or max(sizes.max(), abs(improvements).max()) >= _LARGEST:
        raise InputError("has an sd below 0, or an sd or improvement that looks like a percentage. Give fractions.")
    return TrendMixture(
        tuple(map(text_of, members.cells("Member"))),
        read_only(weights),
        read_only(improvements),
        TrendRisks(**dict(zip(names, sizes.tolist(), strict=True))),
    )
