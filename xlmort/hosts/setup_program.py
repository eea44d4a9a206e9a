"""What the Windows setup program runs, once its files are in place and before it removes them: install or uninstall."""

import sys

from xlmort.hosts.installation import Host, install, present_hosts, uninstall


def main(arguments: list[str]) -> int:
    if arguments == ["install"]:
        done = install([Host.EXCEL])  # even if Excel is not there yet: IT departments install in any order
    elif arguments == ["uninstall"]:
        done = uninstall([Host.EXCEL, *present_hosts()], only_own=True)
    else:
        raise SystemExit(__doc__)
    # The setup program reads the ANSI code page, which cannot spell every path.
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    print("\n".join(done.lines))
    return done.status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
