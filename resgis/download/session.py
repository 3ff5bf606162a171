"""Borrows osmnx for a download, and leaves its global settings as they were."""

import json
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import requests
from osmnx import settings

from resgis.download.web import TIMEOUT_SECONDS, USER_AGENT, checked_json, host_of
from resgis.errors import DownloadError

_SETTINGS_LOCK = threading.Lock()


@contextmanager
def osmnx_session(folder: Path, is_data: Callable[[Any], bool], **urls: str) -> Iterator[None]:
    """Have osmnx keep its replies in ``folder``, each checked before osmnx sees it.

    Left to itself, osmnx retries for ever, carries on with the partial data behind an error
    remark, and asks a public DNS service about hosts that it cannot find.
    """

    def check(response: requests.Response, **_: object) -> None:
        if not response.is_redirect and not is_data(checked_json(response)):
            raise DownloadError(
                f"{host_of(response.url)} sent JSON that is not the data asked for."
            )

    wanted = {
        "cache_folder": folder,
        "cache_only_mode": True,
        "use_cache": True,
        "doh_url_template": None,
        "http_referer": USER_AGENT,
        "http_user_agent": USER_AGENT,
        "overpass_rate_limit": False,
        "overpass_settings": "[out:json][timeout:{timeout}]{maxsize}",
        "requests_kwargs": {**settings.requests_kwargs, "hooks": {"response": check}},
        "requests_timeout": TIMEOUT_SECONDS,
        **urls,
    }
    with _SETTINGS_LOCK:
        _drop_torn_replies(folder)
        before = {name: getattr(settings, name) for name in wanted}
        # osmnx replaces this function to pin the server's address.
        resolver = socket.getaddrinfo
        vars(settings).update(wanted)
        try:
            yield
        finally:
            vars(settings).update(before)
            socket.getaddrinfo = resolver


def _drop_torn_replies(folder: Path) -> None:
    """osmnx writes its cache in place, so a run that was stopped can leave half a file."""
    for path in folder.glob("*.json"):
        try:
            json.loads(path.read_bytes())
        except ValueError:
            path.unlink()
