"""The commands that write, install and check the add-in."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from xlmort.cli.arguments import For, Force, check_target, say
from xlmort.core.errors import InputError

if TYPE_CHECKING:
    pass

Hosts = Annotated[
    list[str] | None, typer.Option("--for", metavar="excel|calc", help="Only this program; by default, each one here.")
]


def addin(out: Annotated[Path, typer.Argument(metavar="OUT.xlam")], force: Force = False) -> None:
    """Write the Excel add-in, set to run this Python."""
    from xlmort.hosts.excel.addin import build_addin
    from xlmort.hosts.excel.runtime import Runtime
    from xlmort.hosts.saving import save_new

    check_target(out, ".xlam", force)
    save_new(out, build_addin(Runtime.current()), force)
    print(f"Wrote {out}")


def self_test(
    out: Annotated[Path, typer.Argument(metavar="OUT.xlsx")], host: For = "excel", force: Force = False
) -> None:
    """Write a workbook that calls every function when it is opened, and shows PASS or FAIL."""
    from xlmort.hosts.saving import save_new
    from xlmort.workbooks.dialects import Host
    from xlmort.workbooks.self_test import self_test_file

    check_target(out, ".xlsx", force)
    save_new(out, self_test_file(Host(host)), force)
    print(f"Wrote {out}. Open it with the add-in installed.")


def _report(step: str, hosts: list[str] | None) -> None:
    from xlmort.hosts import installation

    known = [host.value for host in installation.Host]
    if unknown := [host for host in hosts or () if host.casefold() not in known]:
        raise InputError(f'--for is "{unknown[0]}". Give excel or calc.')
    report = getattr(installation, step)([installation.Host(host.casefold()) for host in hosts or ()])
    say(report.lines)
    raise typer.Exit(report.status)


def install(hosts: Hosts = None) -> None:
    """Put the add-in into Excel and LibreOffice Calc, or upgrade it."""
    _report("install", hosts)


def uninstall(hosts: Hosts = None) -> None:
    """Take the add-in out."""
    _report("uninstall", hosts)


def doctor(hosts: Hosts = None) -> None:
    """Explain what stops the add-in from working, and the cure."""
    _report("doctor", hosts)
