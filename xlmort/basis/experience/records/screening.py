"""What only several records together can show: duplicates, and several policies on one life."""

import numpy as np
import pandas as pd

from xlmort.basis.experience.records.ledger import Ledger, Remark
from xlmort.basis.experience.records.reader import RecordReader
from xlmort.basis.experience.records.settings import AgeBasis, IdenticalRows
from xlmort.core.arrays import Bools, Floats


def screening_key(spells: pd.DataFrame, reader: RecordReader) -> np.ndarray:
    """Records that differ in this number have no bearing on each other, and can be screened apart."""
    name = next((name for name in ("life", "id") if name in spells), None)
    return spells[name].to_numpy() if name else pd.util.hash_array(_birth(spells, reader))


def _birth(spells: pd.DataFrame, reader: RecordReader) -> Floats:
    return spells["entry" if reader.by_age else "born"].to_numpy()


def _repeats(keys: np.ndarray) -> Bools:
    return pd.Index(keys).duplicated()


def _without_identical(spells: pd.DataFrame, reader: RecordReader) -> pd.DataFrame:
    """With no id, two lives may look alike by chance. Shuffling the births shows how often."""
    birth, rest = pd.util.hash_array(_birth(spells, reader)), spells["rest"].to_numpy()
    repeats = _repeats(birth + rest)
    if reader.rules.identical is IdenticalRows.DROP:
        return reader.ledger.without(spells, repeats, Remark.IDENTICAL_DROPPED)
    if repeats.any() and len(spells) > 100:
        reader.ledger.identical_by_chance += int(_repeats(np.random.default_rng(0).permutation(birth) + rest).sum())
    reader.ledger.note(spells, repeats, Remark.IDENTICAL_KEPT)
    return spells


def _without_duplicates(spells: pd.DataFrame, reader: RecordReader) -> pd.DataFrame:
    """An id may have several rows, one after another. A day on which two of them meet counts once."""
    ids = np.sort(spells["id"].to_numpy())
    if (ids[1:] != ids[:-1]).all():
        return spells
    shared = pd.Index(spells["id"]).duplicated(keep=False)
    day = reader.clock.day * reader.rules.exit_day
    own = spells[shared].sort_values(["id", "entry", "died", "row"], ascending=[True, True, False, True])
    reached = own.groupby("id")["exit"].cummax().groupby(own["id"]).shift()
    overlaps = (own["entry"] < reached - day) | own.duplicated(["id", "entry", "exit"])
    kept = own[~overlaps]
    following = kept.groupby("id")["entry"].shift(-1)[~kept["died"]].dropna()
    spells = spells.assign(exit=np.fmin(spells["exit"], following.reindex(spells.index)))
    return reader.ledger.without(spells, spells.index.isin(own.index[overlaps]), Remark.DUPLICATE)


def _ended_at_death(spells: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """A life has one birth, and its first death ends all its policies."""
    lives = spells["life"]
    spells = ledger.without(
        spells, (spells["born"] != spells["born"].groupby(lives).transform("first")).to_numpy(), Remark.CONFLICT
    )
    death = spells["exit"].where(spells["died"]).groupby(spells["life"]).transform("min")
    too_late = (spells["entry"] >= death) & (spells["exit"] > death)
    spells, death = ledger.without(spells, too_late.to_numpy(), Remark.CONFLICT), death[~too_late]
    ledger.note(spells, (spells["exit"] > death).to_numpy(), Remark.ENDED_BY_DEATH)
    return spells.assign(exit=np.fmin(spells["exit"], death))


def _one_spell_at_a_time(spells: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Cut each life wherever a policy starts or ends. A piece has the sum of the amounts in force, and the duration
    and labels of the oldest policy in force."""
    shared = spells["life"].duplicated(keep=False).to_numpy()
    if not shared.any():
        return spells
    own = spells[shared].sort_values(["life", "issue", "row"])
    ends = pd.DataFrame({"life": np.tile(own["life"], 2), "time": np.concatenate((own["entry"], own["exit"]))})
    places = ends.groupby(["life", "time"]).ngroup().to_numpy()
    times = np.empty(places.max() + 1)
    times[places] = ends["time"]
    first, after = places.reshape(2, -1)
    policy = np.repeat(np.arange(len(own)), after - first)
    piece = np.arange(len(policy)) + np.repeat(after - np.cumsum(after - first), after - first)
    pieces, oldest = np.unique(piece, return_index=True)
    died = own["died"].to_numpy()
    ledger.note(own, died & own["life"].where(died, 0).duplicated().to_numpy(), Remark.SAME_DEATH)
    merged = own.iloc[policy[oldest]].assign(
        entry=times[pieces],
        exit=times[pieces + 1],
        amount=np.bincount(piece, own["amount"].to_numpy()[policy])[pieces],
        died=np.isin(pieces, after[died] - 1),
    )
    return pd.concat([spells[~shared], merged], ignore_index=True)


def age_origin(spells: pd.DataFrame, reader: RecordReader) -> Floats:
    """The time whose anniversaries change each life's age."""
    born = spells["born"].to_numpy()
    return reader.clock.half_year_before(born) if reader.rules.age is AgeBasis.NEAREST else born


def screened(spells: pd.DataFrame, reader: RecordReader, first: Floats | None = None) -> pd.DataFrame:
    """The spells that the study uses, cut to its dates and ages. `first` is a later start for each, if any."""
    ledger, ages = reader.ledger, reader.rules.ages
    spells = spells.assign(first=reader.start if first is None else first)
    spells = _without_duplicates(spells, reader) if "id" in spells else _without_identical(spells, reader)
    if "life" in spells:
        spells = _ended_at_death(spells, ledger)
    entry, left = spells["entry"].to_numpy(), spells["exit"].to_numpy()
    start, end = np.maximum(entry, spells["first"].to_numpy()), np.minimum(left, reader.end)
    if ages:
        origin = age_origin(spells, reader)
        start = np.maximum(start, reader.clock.anniversary(origin, ages.first))
        end = np.minimum(end, reader.clock.anniversary(origin, ages.last + 1))
    idle = (left == entry) & (start == end)
    unseen, late = end <= start, spells["died"].to_numpy() & (end < left)
    if not reader.rules.last_day_entrants:
        unseen |= entry >= reader.end - reader.clock.day
    ledger.note(spells, idle, Remark.NO_TIME)
    ledger.note(spells, unseen & ~idle, Remark.OUTSIDE)
    ledger.note(spells, late & ~unseen, Remark.LATE_DEATH)
    spells = spells.assign(entered=entry, entry=start, exit=end, died=spells["died"] & ~late)
    spells = spells[~unseen] if unseen.any() else spells
    return _one_spell_at_a_time(spells, ledger) if "life" in spells else spells
