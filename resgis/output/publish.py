"""Replaces a set of files all together, or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from resgis.errors import ResgisError


@contextmanager
def publishing(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Give a scratch folder whose files then replace those in ``folder``.

    Files named in ``outdated`` are removed too. After any failure, ``folder`` is as it was.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".resgis-", dir=folder) as scratch:
            new, old = Path(scratch, "new"), Path(scratch, "old")
            new.mkdir()
            old.mkdir()
            yield new
            names = sorted({*outdated, *(file.name for file in new.iterdir())})
            _swap(names, new, folder, old)
    except OSError as error:
        raise ResgisError(
            f"Cannot write to {folder} ({error.strerror or error}); any earlier results are "
            "unchanged. Close programs that have them open, or choose another folder."
        ) from error


def _swap(names: list[str], new: Path, folder: Path, old: Path) -> None:
    for name in names:
        if (folder / name).exists():
            try:
                os.link(folder / name, old / name)
            except OSError:
                shutil.copy2(folder / name, old / name)
    try:
        for name in names:
            if (new / name).exists():
                (new / name).replace(folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
    except BaseException:
        for name in names:
            if (new / name).exists():
                continue
            if not (old / name).exists():
                (folder / name).unlink(missing_ok=True)
            elif not ((folder / name).exists() and (folder / name).samefile(old / name)):
                (old / name).replace(folder / name)
        raise
