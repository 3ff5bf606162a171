"""Where resgis keeps what it can compute or download again."""

import os
from pathlib import Path

import platformdirs


def cache_folder(topic: str) -> Path:
    """A folder under ``RESGIS_CACHE``, or under the user's cache folder. It may not exist yet."""
    return Path(os.environ.get("RESGIS_CACHE") or platformdirs.user_cache_dir("resgis")) / topic
