"""A member valued by a plain loop over payment days, with Python's dates and nothing from xlmort."""

import calendar
import math
from datetime import date
from itertools import pairwise


def years(day):
    return day.year + (day - date(day.year, 1, 1)).days / (365 + calendar.isleap(day.year))


def birthday(born, year):
    return date(year, born.month, min(born.day, calendar.monthrange(year, born.month)[1]))


def months_on(day, months):
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


def surviving(force, born, factor, start, end):
    """From one date to a later one. `force(age, year, factor)` is None in a last year of age, with uniform deaths."""
    cuts = {cut for year in range(start.year, end.year + 1) for cut in (date(year, 1, 1), birthday(born, year))}
    chance = 1.0
    for one, other in pairwise(sorted({start, end, *(cut for cut in cuts if start < cut < end)})):
        age = one.year - born.year - (one < birthday(born, one.year))
        if (rate := force(age, one.year, factor)) is None:
            last = years(birthday(born, born.year + age + 1))
            chance *= (last - years(other)) / (last - years(one))
        else:
            chance *= math.exp(-rate * (years(other) - years(one)))
        if not chance:
            break
    return chance


def rise(rule, time, prices):
    """`rule` is a rate, or a floor and a cap on the growth of `prices(time)`."""
    if not isinstance(rule, tuple):
        return rule
    before = max(time - 1, 0)
    return min(max((prices(time) / prices(before)) ** (1 / (time - before)) - 1, rule[0]), rule[1])


def value_by_loop(m, today, forces, discount, prices, terms):
    """The values of the own pension, the spouse's and the yearly expense. `forces` is by sex and whether widowed."""
    step, arrears = 12 // terms["frequency"], terms["arrears"]
    start, end = m.get("starts") or date.min, m.get("ends") or date.max
    guaranteed_to = m.get("guarantee_end") or date.min
    other = "F" if m["sex"] == "M" else "M"
    spouse_born = m.get("spouse_born") or birthday(m["born"], m["born"].year + terms["age_gap"] * (1, -1)[other == "M"])
    married = m.get("married", 1.0 if m.get("spouse_born") else terms["married"]) * bool(m.get("spouse_share"))
    pension, expense = m["pension"], terms["yearly_expense"]
    alive = partner = 1.0
    widows = widows_pension = early_widows_pension = 0.0  # the last two are expected amounts a year
    retired = 1.0 if start <= today else None  # the chance of reaching retirement, once that day has come
    values, last = [0.0, 0.0, 0.0], today
    day = today if today.day == 1 else months_on(today, 1)

    def grow():
        nonlocal pension, expense, widows_pension, early_widows_pension
        if day.month == terms["increase_month"] and day > today:
            time = years(day) - years(today)
            pension *= 1 + rise(m.get("revaluation", 0) if day <= start else m.get("increase", 0), time, prices)
            widows_pension *= 1 + rise(m.get("increase", 0), time, prices)
            early_widows_pension *= 1 + rise(m.get("increase", 0), time, prices)
            expense *= 1 + rise((-1, 1), time, prices)

    while day.year <= guaranteed_to.year + 1 or alive + widows > 1e-17:
        if not arrears:
            grow()
        if (day.month - terms["payment_month"]) % step == 0:
            before = alive
            if alive:
                alive *= surviving(forces[m["sex"], m.get("status") == "dependant"], m["born"], m["factor"], last, day)
            if married and partner:
                partner *= surviving(forces[other, False], spouse_born, 1, last, day)
            if widows:
                kept = surviving(forces[other, True], spouse_born, 1, last, day)
                widows, widows_pension = widows * kept, widows_pension * kept
                early_widows_pension *= kept
            bereaved = married * (before - alive) * partner
            widows += bereaved
            if retired is None:
                share = m.get("deferment_share", m.get("spouse_share", 0)) * terms["death_in_deferment"]
                early_widows_pension += bereaved * share * pension
                retired = alive if day >= start else None
            else:
                widows_pension += bereaved * m.get("spouse_share", 0) * pension
            period = months_on(day, -step) if arrears else day
            if period < end and not (arrears and day == today):
                worth = discount(years(day) - years(today)) / terms["frequency"]
                if period >= start:
                    values[0] += worth * pension * (retired if period < guaranteed_to else alive)
                waits = period < guaranteed_to and not terms["overlap"]
                values[1] += worth * (early_widows_pension + (0 if waits else widows_pension))
                values[2] += worth * expense * (alive + widows)
            last = day
        if arrears:
            grow()
        day = months_on(day, 1)
    return values
