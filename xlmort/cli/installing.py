"""The commands that write, install and check the add-in."""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from xlmort.cli.arguments import FILE, check_target, force_flag, host_flag, say
from xlmort.core.errors import InputError

_hosts_flag = click.option(
    "--for", "hosts", metavar="excel|calc", multiple=True, help="Only this program; by default, each one here."
)


@click.command()
@click.argument("out", metavar="OUT.xlam", type=FILE)
@force_flag
def addin(out: Path, force: bool) -> None:
    """Write the Excel add-in, set to run this Python."""
    from xlmort.hosts.excel.addin import build_addin
    from xlmort.hosts.excel.runtime import Runtime
    from xlmort.hosts.saving import save_new

    check_target(out, ".xlam", force)
    save_new(out, build_addin(Runtime.current()), force)
    print(f"Wrote {out}")


@click.command("self-test", short_help="Write a workbook that tries every function.")
@click.argument("out", metavar="OUT.xlsx", type=FILE)
@host_flag
@force_flag
def self_test(out: Path, host: str, force: bool) -> None:
    """Write a workbook that calls every function when it is opened, and shows PASS or FAIL."""
    from xlmort.hosts.saving import save_new
    from xlmort.workbooks.dialects import Host
    from xlmort.workbooks.self_test import self_test_file

    check_target(out, ".xlsx", force)
    save_new(out, self_test_file(Host(host)), force)
    print(f"Wrote {out}. Open it with the add-in installed.")


def _report(step: str, hosts: Sequence[str]) -> None:
    from xlmort.hosts import installation

    known = [host.value for host in installation.Host]
    if unknown := [host for host in hosts if host.casefold() not in known]:
        raise InputError(f'--for is "{unknown[0]}". Give excel or calc.')
    report = getattr(installation, step)([installation.Host(host.casefold()) for host in hosts])
    say(report.lines)
    sys.exit(report.status)


@click.command()
@_hosts_flag
def install(hosts: Sequence[str]) -> None:
    """Put the add-in into Excel and LibreOffice Calc, or upgrade it."""
    _report("install", hosts)


@click.command()
@_hosts_flag
def uninstall(hosts: Sequence[str]) -> None:
    """Take the add-in out."""
    _report("uninstall", hosts)


@click.command()
@_hosts_flag
def doctor(hosts: Sequence[str]) -> None:
    """Explain what stops the add-in from working, and the cure."""
    _report("doctor", hosts)
