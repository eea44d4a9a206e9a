"""What each ribbon button does, and the reply that the VBA shows."""

import logging
import textwrap
from collections.abc import Callable
from functools import partial

from xlmort.core.errors import InputError
from xlmort.hosts.excel.applying import apply_plan
from xlmort.hosts.excel.explaining import explain_error
from xlmort.hosts.excel.file_buttons import new_from_template, save_copy, self_test
from xlmort.hosts.excel.press import Press
from xlmort.hosts.excel.ribbon import NEW
from xlmort.workbooks.actions import charts, data, models, prices, profits, record_study
from xlmort.workbooks.actions.dialogue import Asking, Dialogue, UserQuestion
from xlmort.workbooks.actions.improvement import improvement_scale
from xlmort.workbooks.plan import Plan
from xlmort.workbooks.templates import NAMES

_log = logging.getLogger(__name__)
_LONGEST_MESSAGE = 1000  # MsgBox and InputBox show about 1,024 characters
_LONGEST_RANGE_PROMPT = 250  # Application.InputBox fails beyond 255

PLANS: dict[str, Callable[[Dialogue], Plan]] = {
    "import_data": data.import_data,
    "check_data": data.check_data,
    "study_records": record_study.study_records,
    "fit_model": models.fit_model,
    "forecast": models.forecast,
    "improvement_scale": improvement_scale,
    "life_table": prices.life_table,
    "price": prices.price,
    "sensitivity_grid": prices.sensitivity_grid,
    "profit_test": profits.profit_test,
    "simulate": models.simulate,
    "chart": charts.chart,
    "help": data.show_help,
}


def _write(action: Callable[[Dialogue], Plan], press: Press) -> str:
    needs_new_book = not press.has_book and action in (data.import_data, data.show_help)
    if not needs_new_book and press.book.api.ProtectStructure:
        raise InputError(f"{press.book.name} is protected against new sheets. Choose Review, Protect Workbook.")
    plan = action(press.dialogue)
    apply_plan(press.app.books.add() if needs_new_book else press.book, plan, press.separators)
    return ""


# Each gives its last word to the user, if it has one. Repair links needs no Python, and is in the VBA.
ACTIONS: dict[str, Callable[[Press], str]] = {
    **{button: partial(_write, action) for button, action in PLANS.items()},
    **{NEW + name: partial(new_from_template, name) for name in NAMES},
    "explain_error": explain_error,
    "freeze": partial(save_copy, live=False),
    "share": partial(save_copy, live=True),
    "self_test": self_test,
}


def reply_to(button: str, press: Press) -> list[str]:
    """The kind of dialog, its text, the suggested answer and a file filter. No exception comes back."""
    try:
        press.app.status_bar = "xlmort: working..."
        kind, message = "message", ACTIONS[button](press)
    except UserQuestion as question:
        return [question.kind.value, _prompt(question), question.suggestion, question.files]
    except InputError as error:
        kind, message = "refusal", str(error)[:1].upper() + str(error)[1:]
    except Exception as error:
        _log.exception("the button %s failed", button)
        kind, message = "refusal", f"xlmort could not finish ({type(error).__name__}: {error}). Please report this."
    return [kind, message[:_LONGEST_MESSAGE], "", ""]


def _prompt(question: UserQuestion) -> str:
    longest = _LONGEST_MESSAGE if question.kind in (Asking.TEXT, Asking.CONFIRM) else _LONGEST_RANGE_PROMPT
    prompt = question.prompt[:longest]
    room = longest - len(prompt) - 2
    if not question.problem or room < 20:
        return prompt
    gap = " " if question.kind in (Asking.OPEN, Asking.SAVE) else "\n\n"  # a file dialog has only its title bar
    return textwrap.shorten(question.problem, room, placeholder="...") + gap + prompt
