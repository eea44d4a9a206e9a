"""What the Windows setup program runs, once its files are in place and before it removes them: install or uninstall."""

import sys

from xlmort.hosts.excel.runtime import SERVER_MODULE, Runtime
from xlmort.hosts.excel.setup.diagnosis import run_module
from xlmort.hosts.installation import install, present_hosts, uninstall
from xlmort.workbooks.dialects import Host


def main(arguments: list[str]) -> int:
    if arguments == ["install"]:
        # This also compiles the server's modules, which Excel would otherwise wait for at its first call.
        started, said = run_module(Runtime.current(), [SERVER_MODULE, "--check"])
        if not started:
            raise SystemExit(f"xlmort's Python does not start: {said}")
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
