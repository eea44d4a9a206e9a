"""The files, other than a population's, that a template takes from `xlmort new` and the ribbon."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class OwnFile:
    """`flag` is that of `xlmort new`, without its dashes. `what` ends the ribbon's question "Use your own ...?".

    With a file that `replaces_population`, the template gets no population. One that `needs` another is offered, and
    accepted, only with it. `setting` is a flag that must come with the file, for which the ribbon then asks.
    """

    flag: str
    what: str
    replaces_population: bool = False
    needs: str = ""
    setting: str = ""


@dataclass(frozen=True)
class GivenFile:
    """A user's file. `hints` has what was said of its sheet, range, measure and select layout."""

    path: Path
    series: str | None = None
    hints: Mapping[str, str] = field(default_factory=dict)
