"""Improvement scale: from the selected deaths, rates or published scale to a scale with the user's long-term rate."""

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure
from xlmort.data.cells import number_in
from xlmort.workbooks import look
from xlmort.workbooks.actions.dialogue import Dialogue
from xlmort.workbooks.actions.pages import Live, NewSheets, call
from xlmort.workbooks.actions.selections import experience
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Chart, ChartSeries, Formula, Plan, Shading
from xlmort.workbooks.template_data import PANDEMIC_YEARS

_CHARTED_AGES = (55, 65, 75, 85)
_ROOM = (122, 301)
_TRIAL_RATE = 0.015


def improvement_scale(dialogue: Dialogue) -> Plan:
    given = experience(dialogue)
    published = given.surface.measure is Measure.IMPROVEMENT
    methods = ("apci", "rpec") if given.exposures else ("rpec", "apci") if published else ("rpec",)
    question = "Which method? apci is in the style of the CMI's model, and rpec is the SOA's."
    method = dialogue.choice(question, methods) if len(methods) > 1 else methods[0]

    def scale(**inputs: Live | str | float | None) -> Live:
        return call("IMPROVEMENT_SCALE", data=given.data, exposures=given.exposures, **inputs)

    def accept_window(answer: str) -> tuple[str, str]:
        ages, _, years = (part.strip() for part in answer.partition(";"))
        scale(method=method, long_term=_TRIAL_RATE, ages=ages, years=years)
        return ages, years

    def accept_rate(answer: str) -> float:
        if (rate := number_in(answer)) is None:
            raise InputError(f'"{answer[:40]}" is not a rate. Type one such as 1.5%.')
        scale(method=method, long_term=rate, ages=ages, years=years)
        return rate

    held = given.surface
    prompt = (
        f"Which ages; which years? The data has ages {held.ages} and years {held.years}. Blank is the method's own."
    )
    first = max(held.years.first, PANDEMIC_YEARS[0] - 41 if method == "apci" else 1950)
    ends_in_pandemic = not published and held.years.last in PANDEMIC_YEARS and first < PANDEMIC_YEARS[0] - 15
    ages, years = dialogue.text(
        prompt, f"; {first} to {PANDEMIC_YEARS[0] - 1}" if ends_in_pandemic else ";", accept_window
    )
    rate = dialogue.text("What long-term rate of improvement, a year? It is your own judgement.", "1.5%", accept_rate)

    sheets = NewSheets(dialogue)
    note = f"From {given.source}. Next: give the Scale sheet's matrix to APPLY_IMPROVEMENT, with a base table."
    page = sheets.page("Improvement", "Improvement scale", note)
    page.heading("Inputs")
    live = scale(
        method=page.input("Method", method, "apci: the CMI's style. rpec: the SOA's.", choices=methods),
        long_term=page.input("Long-term rate", rate, "Each method tapers it at old ages.", look.PERCENT),
        ages=page.input("Ages", ages or None, 'Such as "20 to 100". Blank is the method\'s own.', look.AS_TYPED),
        years=page.input("Years", years or None, "Blank is the method's own.", look.AS_TYPED),
        options=page.input("Options", None, "Such as exclude=2020-2021. Help lists them.", look.AS_TYPED),
    )
    sheet = sheets.sheet("Scale", "Past and future improvement", "Each year's fall in qx. Red is improvement.")
    block = sheet.block("A4", live.formula, _ROOM, formats=(look.GENERAL, look.PERCENT))
    sheet.shadings.append((block.body, Shading.SIGNED))
    sheet.set_widths(13, *[7] * (_ROOM[1] - 1))
    sheet.freeze = "B5"
    page.sheet.put("A3", Formula(f'=IFERROR(XLMORT_WARNINGS({block.area.cell()})&"", "")'), Style.LABEL)
    shown = [age for age in _CHARTED_AGES if age >= live.value[1][0]] or [live.value[1][0]]
    lines = [ChartSeries(f"Age {age}", block.row(), block.row(age)) for age in shown]
    last = live.value[0][1] + 100
    page.chart(
        Chart(
            "Improvement by year",
            "Year",
            "Yearly fall in qx",
            lines,
            y_format="0.0%",
            x_limits=(None, last - last % 10),
        )
    )
    return sheets.finished(page)
