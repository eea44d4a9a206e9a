"""`python -m xlmort`, and the `xlmort` command."""

import os
import sys

from xlmort.cli import main

_WRITE_ONE_FILE = ("new", "recalc", "share")


def run() -> None:
    """A command that has saved its file holds nothing else, so it does not wait for Python to take itself apart."""
    try:
        main()
    except SystemExit as ending:
        if ending.code or sys.argv[1:2] not in ([name] for name in _WRITE_ONE_FILE):
            raise
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(0)


if __name__ == "__main__":
    run()
