"""Telling an outage of the database, which is waited out, from a fault that lasts until someone mends it."""

import re

import sqlalchemy as sa

from models.errors import LastingFault
from models.text import without_passwords

OUTAGE = (sa.exc.DBAPIError, sa.exc.TimeoutError, OSError)

_CHECK_URL = "Check the user, the password and the name in --db or CUTBENCH_DB"
# A refused connection has no SQLSTATE, so those go by their words.
_BY_WORDS = {
    r"authentication failed|no password supplied|(role|database) .* does not exist|no such (user|database)": _CHECK_URL,
    r"pg_hba\.conf|not permitted to log in|permission denied for database": "Ask its administrator to let this user in",
    r"does not support SSL|certificate|invalid (connection option|\w+ value)": "Check the options in its URL",
    r"readonly database": "Make the file and its folder writable, or work on a copy",
    r"disk image is malformed|not a database|no such (table|column)": "The file is damaged; restore it from a copy",
}
_BY_SQLSTATE = {
    "42501": (
        "Its owner can allow that with: GRANT ALL ON SCHEMA public TO {user}; "
        "GRANT ALL ON ALL TABLES IN SCHEMA public TO {user}; GRANT ALL ON ALL SEQUENCES IN SCHEMA public TO {user}"
    ),
    "3F000": "Create a schema that {user} may use, or set that user's search_path",
    "22P05": "Rename that, or use a database made with ENCODING 'UTF8' TEMPLATE template0",
    "42P01": "Its tables were dropped; submit the experiment again",
    "28": _CHECK_URL,
    "42": "cutbench needs PostgreSQL 12 or later, with its tables as cutbench made them",
    "54": "A name or a value is too long for it; shorten that",
    "0A": "cutbench needs PostgreSQL 12 or later",
}


def describe_failure(error: BaseException) -> str:
    """The driver's own words, without the statement, its values or a password."""
    words = " ".join(str(getattr(error, "orig", None) or error).split())
    return without_passwords(re.split(" (?:LINE \\d|CONTEXT:|Multiple connection attempts)", words)[0])


def raise_lasting_faults(engine: sa.Engine) -> None:
    """From now on they are a LastingFault, which is no OUTAGE, so that nothing waits for them to pass."""

    @sa.event.listens_for(engine, "handle_error")
    def translate(context: sa.engine.ExceptionContext) -> None:
        if not isinstance(context.sqlalchemy_exception, sa.exc.DBAPIError):
            return
        cause, state = describe_failure(context.original_exception), getattr(context.original_exception, "sqlstate", "")
        if state:
            remedy = _BY_SQLSTATE.get(state) or _BY_SQLSTATE.get(state[:2])
        else:
            remedy = next((remedy for words, remedy in _BY_WORDS.items() if re.search(words, cause)), None)
        if remedy:
            remedy = remedy.format(user=engine.url.username or "USER")
            raise LastingFault(f"the database refuses: {cause.rstrip('.')}. {remedy}") from None
