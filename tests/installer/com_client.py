"""Runs under Wine, in Excel's place: makes the calls in a JSON file through the installed add-in's DLL and server."""

import json
import os
import sys
from pathlib import Path

from xlmort.hosts.excel.addin import runtime_of
from xlmort.hosts.excel.setup.client import connected


def as_excel_passes(value, replies):
    if isinstance(value, dict):
        return replies[value["reply"]] if "reply" in value else value["error"]
    if isinstance(value, list):
        return tuple(as_excel_passes(each, replies) for each in value)
    return float(value) if type(value) is int else value


def main():
    addin = Path(os.environ["APPDATA"], "Microsoft/Excel/XLSTART/xlmort.xlam")
    replies = {}
    with connected(runtime_of(addin.read_bytes())) as call:
        for label, (name, *arguments) in json.loads(Path(sys.argv[1]).read_text()).items():
            replies[label] = call(name, *(as_excel_passes(argument, replies) for argument in arguments))
        print(json.dumps(replies), flush=True)
        sys.stdin.read()  # like an open Excel, it holds on to the server until it is closed


if __name__ == "__main__":
    main()
