"""Which column of the records holds what."""

import re
from collections.abc import Iterable, Mapping, Sequence

from xlmort.core.errors import InputError, suggest

# Each role, and the other headers that are taken for it. An option of the role's name gives any other.
ROLES = {
    "born": ("birth", "dob", "birth_date", "date_of_birth"),
    "entry": ("entry_date", "date_of_entry"),
    "exit": ("exit_date", "date_of_exit", "term_date", "termination_date"),
    "died": ("dead", "death", "death_date", "date_of_death", "dod"),
    "status": (),
    "issue": ("issue_date", "date_of_issue"),
    "amount": (),
    "id": ("policy_id", "policy_number", "pol_num", "member_id"),
    "life": (),
    "entry_age": (),
    "exit_age": (),
    "time": (),
    "death_time": (),
}
_BY_AGE = ("entry_age", "exit_age", "time", "death_time")


def plain_name(header: str) -> str:
    return re.sub(r"[\s_-]+", "_", header.strip().casefold())


def column_named(name: str, headers: Sequence[str], subject: str, others: Iterable[str] = ()) -> int:
    """The place of a column. `subject` starts the refusal, which offers `others` too."""
    found = [i for i, header in enumerate(headers) if plain_name(header) == plain_name(name)]
    if not found:
        choices = [*others, *filter(None, headers)]
        raise InputError(f'{subject} "{name[:40]}", which is no column. {suggest(name, choices)}')
    if len(found) > 1:
        raise InputError(f'{subject} "{name}", which heads {len(found)} columns. Rename all but one.')
    return found[0]


def names_in(cells: Iterable[str], headers: Sequence[str]) -> list[str]:
    """Names separated by spaces or commas. A header with a space in it stands alone or between commas."""
    known = set(map(plain_name, headers))
    pieces = (piece.strip() for cell in cells for piece in re.split("[,;+]", cell))
    return [name for piece in pieces for name in ([piece] if piece and plain_name(piece) in known else piece.split())]


def find_roles(headers: Sequence[str], named: Mapping[str, str], by_status: bool) -> dict[str, int]:
    """The place of each role's column. Records have dates or ages, and a column `died` or a `status`, not both."""
    given = {role: column_named(name, headers, f"option {role} is") for role, name in named.items()}
    present = {plain_name(header) for i, header in enumerate(headers) if i not in given.values()}
    roles = dict(given)
    for role, others in ROLES.items():
        name = next((name for name in (role, *others) if name in present), None)
        if name and role not in given and role != "life":
            roles[role] = column_named(name, headers, "records has")
    if "life" in roles and roles["life"] == roles.get("id"):
        del roles["id"]
    by_age = "entry_age" in given or ("entry_age" in roles and "entry" not in roles and "issue" not in roles)
    unused = ["born", "entry", "exit", "issue"] if by_age else list(_BY_AGE)
    unused.append("died" if "status" in roles and (by_status or "status" in given or "died" not in roles) else "status")
    for role in unused:
        if role in given:
            raise InputError(f"option {role} is given, but the other columns leave no use for it. Leave it out.")
        roles.pop(role, None)
    if by_status and "status" not in roles:
        raise _missing("status", "in which to look for option decrement")
    if not by_age and "entry" not in roles and "issue" not in roles:
        raise _missing("entry", 'for the date when observation starts (or "entry_age", if there are no dates)')
    if by_age and ("exit_age" in roles) == ("time" in roles):
        raise InputError('records has entry_age, so it needs either "exit_age" or "time", the years observed.')
    if not {"died", "status", "death_time"} & set(roles):
        raise _missing("died", 'of 1 or 0 (or a column "status")')
    return roles


def _missing(role: str, purpose: str) -> InputError:
    return InputError(
        f'records has no column "{role}" {purpose}. Select the table with its header row, '
        f"or name the column with option {role}=..."
    )


def require(roles: Mapping[str, int], role: str, purpose: str) -> None:
    if role not in roles:
        raise _missing(role, purpose)
