"""Checks the replies of web services, and retries a bounded number of times."""

import time
from collections.abc import Callable
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests

from resgis.errors import DownloadError, InputError
from resgis.notes import Notes, Progress
from resgis.version import __version__

_Result = TypeVar("_Result")

USER_AGENT = f"resgis/{__version__} (earthquake resilience of road networks)"
TIMEOUT_SECONDS = 180
RETRY_SECONDS = (5, 15, 45)
MAX_WAIT_SECONDS = 120
_BUSY = frozenset({408, 429, 500, 502, 503, 504})


class PassingError(DownloadError):
    """A failure that may be over in a while."""

    def __init__(self, message: str, wait_seconds: int = 0) -> None:
        super().__init__(message)
        self.wait_seconds = wait_seconds


def host_of(url: str) -> str:
    """The host alone, because the rest of an address may hold a key."""
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname:
            return parts.hostname
    except ValueError:
        pass
    raise InputError(f"'{url}' is not an http or https address.")


def checked_json(response: requests.Response) -> Any:
    """The reply's JSON. Overpass and ArcGIS both report some failures with status 200."""
    host, status = host_of(response.url), response.status_code
    if status != 200:
        message = f"{host} answered with HTTP status {status}"
        if status not in _BUSY:
            raise DownloadError(f"{message}.")
        asked = response.headers.get("Retry-After", "")
        raise PassingError(message, int(asked[:6]) if asked.isdecimal() else 0)
    try:
        reply = response.json()
    except (ValueError, RecursionError):
        html = response.content.lstrip().startswith(b"<")
        what = "a web page in place of the data" if html else "a damaged or incomplete reply"
        raise PassingError(f"{host} sent {what}") from None
    if isinstance(reply, dict) and "remark" in reply:
        raise PassingError(f"{host} sent incomplete data ({_printable(reply['remark'])})")
    if isinstance(reply, dict) and "error" in reply:
        error = reply["error"] if isinstance(reply["error"], dict) else {"message": reply["error"]}
        message = f"{host} reported an error ({_printable(error.get('message'))})"
        raise (
            PassingError(message) if error.get("code") in [*_BUSY] else DownloadError(f"{message}.")
        )
    return reply


def with_retries(
    attempt: Callable[[], _Result], *, step: str, url: str, notes: Notes, progress: Progress
) -> _Result:
    """Call ``attempt`` until it works, four times at most. Each wait shows as progress."""
    tries = len(RETRY_SECONDS) + 1
    for number, pause in enumerate((*RETRY_SECONDS, None), 1):
        try:
            return attempt()
        except PassingError as error:
            cause, asked = str(error), error.wait_seconds
        except requests.RequestException as error:
            cause, asked = f"{host_of(url)} did not answer ({type(error).__name__})", 0
        if pause is not None:
            notes.warn(f"{step}: {cause}, so it was asked again.")
            seconds = min(max(pause, asked), MAX_WAIT_SECONDS)
            label = f"{cause}; waiting for try {number + 1} of {tries}"
            for second in range(seconds):
                progress(label, second, seconds)
                time.sleep(1)
            progress(label, seconds, seconds)
    raise DownloadError(
        f"{step} failed {tries} times: {cause}. Try later, or use another endpoint."
    )


def _printable(text: object) -> str:
    """A server's words, short and safe to show in a terminal."""
    return "".join(c if c.isprintable() else " " for c in str(text)[:200]).strip()
