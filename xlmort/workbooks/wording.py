"""Sentences and labels that quote a workbook's own cells."""

from string import Formatter

from xlmort.workbooks.plan import Formula
from xlmort.xlsx.addresses import text_literal


def _shown(expression: str, form: str) -> str:
    """FIXED, unlike TEXT, reads the same in every locale."""
    if not form:
        return expression
    if form.endswith("%"):
        return f'FIXED(100*{expression}, {int(form[:-1])})&"%"'
    return f"FIXED({expression}, {int(form)})"


def worded(text: str) -> str:
    """Text with cells in braces as a formula, and any other text as it is.

    `{age}` quotes a cell, `{cost:0}` gives it no decimals and separates its thousands, and `{interest:2%}` gives a
    percentage with two decimals. An expression with an operator needs brackets: `{(a-b):1%}`.
    """
    if isinstance(text, Formula) or "{" not in text:
        return text
    parts = []
    for literal, expression, form, _ in Formatter().parse(text):
        parts += [text_literal(literal)] if literal else []
        parts += [_shown(expression, form or "")] if expression else []
    return Formula("=" + "&".join(parts))
