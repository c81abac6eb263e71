"""Shows the library's log on standard error."""

import logging

from pyaco.cli import terminal


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        terminal.say(f"pyaco: {terminal.printable(record.getMessage())}")


def show_log() -> None:
    log = logging.getLogger("pyaco")
    if not log.handlers:
        log.setLevel(logging.INFO)
        log.addHandler(_Handler())
