"""Which of the stacked populations are a country's sexes, and which make up its group."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlmort.core.errors import InputError, suggest
from xlmort.core.surface import Sex
from xlmort.models.experience import Experience

_SEXES = dict.fromkeys(("m", "men", "male", "males", "mannen", "hommes"), Sex.MALE) | dict.fromkeys(
    ("f", "v", "w", "women", "female", "females", "vrouwen", "femmes"), Sex.FEMALE
)
_CURE = 'Name each by its place and sex, such as "Europe men", "Europe women", "Belgium men" and "Belgium women".'


@dataclass(frozen=True)
class Pairing:
    """The names of one sex in the country, and in the populations that add up to the group."""

    country: str
    group: tuple[str, ...]


def _place_and_sex(name: str) -> tuple[str, Sex]:
    words = re.split(r"[\s,_/-]+", name.strip())
    for position in (-1, 0):
        if len(words) > 1 and (sex := _SEXES.get(words[position].casefold())):
            del words[position]
            return " ".join(words).casefold(), sex
    return " ".join(words).casefold(), Sex.TOTAL


def _chosen(wanted: str, places: Mapping[str, object], option: str) -> str:
    place = " ".join(re.split(r"[\s,_/-]+", wanted.strip())).casefold()
    if place not in places:
        raise InputError(f'option {option} is "{wanted}", which is not one of the places. {suggest(place, places)}')
    return place


def pairings(experiences: Mapping[str, Experience], country: str | None, group: str | None) -> list[Pairing]:
    """Of two places the larger is the group. Of more, the group is the sum of all unless one is named as the group."""
    places: dict[str, dict[Sex, str]] = {}
    for name in experiences:
        place, sex = _place_and_sex(name)
        if places.setdefault(place, {}).setdefault(sex, name) != name:
            raise InputError(f'data has both "{places[place][sex]}" and "{name}". {_CURE}')
    sexes = next(iter(places.values())).keys()
    if len(places) < 2 or any(own.keys() != sexes for own in places.values()) or set(places) <= set(_SEXES):
        raise InputError(f"data has {', '.join(experiences)}, not the same sexes for a group and a country. {_CURE}")

    def size(place: str) -> float:
        return sum(float(np.mean(np.asarray(experiences[name].exposures))) for name in places[place].values())

    whole = group and _chosen(group, places, "group")
    if len(places) == 2 and not whole:
        whole = max(places, key=size)
    others = [place for place in places if place != whole]
    if country is None and len(others) > 1:
        raise InputError(f'data has {len(places)} places. Say which to project, such as "country={others[0]}".')
    own = others[0] if country is None else _chosen(country, places, "country")
    if own == whole:
        raise InputError(f'"{own}" is both the country and the group. Name the other place in option group.')
    members = [whole] if whole else list(places)
    return [Pairing(name, tuple(places[place][sex] for place in members)) for sex, name in places[own].items()]
