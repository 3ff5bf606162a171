"""Loads a study file, and turns its faults into plain messages."""

import codecs
import difflib
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from resgis.errors import InputError
from resgis.study.keys import all_keys
from resgis.study.schema import Study

_MAX_BYTES = 10_000_000


def load_study(source: str | os.PathLike[str] | Mapping[str, Any]) -> Study:
    """Read and check a study.

    Parameters
    ----------
    source
        A study file, whose paths are relative to it; or the same keys as a mapping, whose paths
        are relative to the working directory.
    """
    if isinstance(source, Mapping):
        return _validate(source, Path.cwd(), "The study")
    path = Path(source)
    return _validate(read_toml(path), path.absolute().parent, str(path))


def read_toml(path: Path) -> dict[str, Any]:
    """The keys of a study file, as written."""
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path}: over 10 MB, so this is not a study file.")
        raw = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: the study file does not exist.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read the study file ({error.strerror}).") from None
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if utf16 else "utf-8-sig")
        return tomllib.loads("\n".join(text.replace("\r\n", "\n").split("\r")))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text. Save the file as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = " Write paths with / or in single quotes." if "\\" in text else ""
        raise InputError(f"{path}: not valid TOML: {error}.{hint}") from None


def _validate(keys: Mapping[str, Any], folder: Path, name: str) -> Study:
    try:
        return Study.model_validate(keys, context={"folder": folder})
    except ValidationError as error:
        faults = dict.fromkeys(_describe(fault) for fault in error.errors())
        raise InputError(f"{name}: " + " ".join(faults)) from None


def _describe(fault: Mapping[str, Any]) -> str:
    location = _known_part(fault["loc"])
    where = ".".join(location)
    if fault["type"] == "extra_forbidden":
        key = str(fault["loc"][-1])
        table = _known_part(fault["loc"][:-1])
        return f"Unknown key '{'.'.join((*table, key))}'.{_suggestion(table, key)}"
    if fault["type"] == "missing":
        return f"'{where}' is missing."
    cause = str(fault["msg"]).removeprefix("Value error, ").rstrip(".")
    if isinstance(fault["input"], Mapping):
        return f"[{where}]: {cause}." if where else f"{cause}."
    return f"{where} = {fault['input']!r}: {cause}."


def _known_part(location: tuple[str | int, ...]) -> tuple[str, ...]:
    """A fault's location without the list positions and type names that pydantic adds."""
    keys = dict(all_keys())
    known: tuple[str, ...] = ()
    for part in location:
        if (*known, str(part)) in keys:
            known = (*known, str(part))
    return known


def _suggestion(table: tuple[str, ...], key: str) -> str:
    keys = dict(all_keys())
    siblings = [path[-1] for path in keys if path[:-1] == table]
    elsewhere = [".".join(path) for path in keys if path[-1] == key]
    close = difflib.get_close_matches(key.lower(), siblings, n=1, cutoff=0.8)
    nearest = close or elsewhere or difflib.get_close_matches(key.lower(), siblings, 1, 0)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""
