"""What install, uninstall and doctor have to say."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    OK = "ok"
    NOTE = "note"  # worth knowing, but xlmort can work
    FAULT = "FAULT"


@dataclass(frozen=True)
class SetupFinding:
    verdict: Verdict
    text: str
    cure: str = ""


def ok(text: str) -> SetupFinding:
    return SetupFinding(Verdict.OK, text)


def note(text: str, cure: str = "") -> SetupFinding:
    return SetupFinding(Verdict.NOTE, text, cure)


def fault(text: str, cure: str) -> SetupFinding:
    return SetupFinding(Verdict.FAULT, text, cure)


@dataclass(frozen=True)
class Report:
    """Lines to print, and an exit status: 1 if there was a fault."""

    lines: list[str]
    status: int


def _wrapped(label: str, text: str) -> list[str]:
    """Paths are kept whole, so that they can be copied."""
    first, rest = f"  {label:<7}", " " * 9
    return textwrap.wrap(
        text, 110, initial_indent=first, subsequent_indent=rest, break_long_words=False, break_on_hyphens=False
    )


def report(sections: Iterable[tuple[str, Iterable[SetupFinding]]]) -> Report:
    lines, status = [], 0
    for heading, findings in sections:
        lines.append(heading)
        for finding in findings:
            lines += _wrapped(finding.verdict, finding.text)
            lines += _wrapped("", f"Cure: {finding.cure}") if finding.cure else []
            status |= finding.verdict is Verdict.FAULT
    return Report(lines, status)
