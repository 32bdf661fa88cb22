"""Keeping passwords out of the log, whichever library writes the line."""

import logging
import traceback
from typing import Any

from models.text import without_passwords


def log_plainly(level: int = logging.WARNING) -> None:
    logging.basicConfig(level=level, format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")


def hide_passwords_in_logs() -> None:
    make_record = logging.getLogRecordFactory()

    def make_safe_record(*arguments: Any, **keywords: Any) -> logging.LogRecord:
        record = make_record(*arguments, **keywords)
        message = record.getMessage()
        # Only a bug of ours needs a traceback. Celery also gives one for each lost connection and killed slot.
        if record.exc_info and record.name.startswith(("worker", "__main__", "celery.app.trace")):
            message += "\n" + "".join(traceback.format_exception(record.exc_info[1])).strip()
        record.msg, record.args, record.exc_info = without_passwords(message), (), None
        return record

    logging.setLogRecordFactory(make_safe_record)
