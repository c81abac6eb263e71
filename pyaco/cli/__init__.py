"""The command line. Its modules import what a command needs only when that command runs."""

import sys

from pyaco.errors import INTERRUPTED


def main() -> None:
    try:
        from pyaco.cli.app import invoke

        status = invoke()
    except KeyboardInterrupt:
        status = INTERRUPTED
    sys.exit(status)
