"""A model's name and its options, for every function that fits a model."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Annotated, Any, TypeAlias

from xlmort.core.errors import InputError, suggest
from xlmort.data.cells import Rows, shown, text_of
from xlmort.functions.machinery.readers import Reader, read_list
from xlmort.models.apci.family import ApciOptions
from xlmort.models.ensemble.family import EnsembleOptions
from xlmort.models.family import ModelFamily
from xlmort.models.known_models import KNOWN_MODELS, refuse_untaken, with_options
from xlmort.models.settings import EstimationSettings, LeeCarterSettings, VariantSettings


@dataclass(frozen=True)
class FitOptions(EnsembleOptions, ApciOptions, VariantSettings, EstimationSettings, LeeCarterSettings):
    """The options of every family. A family with options of its own adds their class to the bases."""

    def given(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        values = vars(self)
        return {name: values[name] for name, default in _DEFAULTS.items() if values[name] != default}

    def for_models(self, models: Sequence[ModelFamily]) -> list[ModelFamily]:
        """Each model with the options that it takes. One that no model takes is refused."""
        return with_options(models, self.given())

    def for_model(self, model: ModelFamily) -> ModelFamily:
        """A model that is fitted alone has every option just as it is given."""
        given = self.given()
        refuse_untaken([model], given)
        return replace(model, **given) if given else model


_DEFAULTS = {each.name: each.default for each in fields(FitOptions)}


def read_model(cell: object, others: Iterable[str] = ()) -> ModelFamily:
    """`others` are further names that the caller takes, for the list of choices."""
    name = text_of(cell).upper()
    if name not in KNOWN_MODELS:
        raise InputError(f"is {shown(cell)}, which is not a choice. {suggest(name, [*KNOWN_MODELS, *others])}")
    return KNOWN_MODELS[name]


def read_names(item: Reader, rows: Rows) -> tuple[Any, ...]:
    """Names in cells, or in text with spaces or commas between them."""
    return read_list(
        item, [[cell.replace(",", " ") if isinstance(cell, str) else cell for cell in row] for row in rows]
    )


_ONE_MODEL = Reader(read_model, choices=tuple(KNOWN_MODELS))
NamedModel: TypeAlias = Annotated[ModelFamily, _ONE_MODEL]
NamedModels: TypeAlias = Annotated[
    tuple[ModelFamily, ...], Reader(partial(read_names, _ONE_MODEL), takes_range=True, choices=_ONE_MODEL.choices)
]
