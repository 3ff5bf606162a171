"""Unpacks zip and gzip files, within limits."""

import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from resgis.errors import InputError
from resgis.tables import limits

# All that the standard library raises for a damaged, encrypted or unusual archive.
DAMAGE = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError,
    OverflowError,
)  # fmt: skip
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP = b"\x1f\x8b"
_BLOCK_BYTES = 1 << 20


def first_bytes(path: Path, count: int) -> bytes:
    """The start of a file, or an InputError that says why it will not open."""
    try:
        with path.open("rb") as file:
            return file.read(count)
    except FileNotFoundError:
        raise InputError(f"{path.name}: the file does not exist (looked for {path}).") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path.name}: cannot open the file ({cause}).") from None


def is_archive(path: Path) -> bool:
    """Whether this is a zip or a gzip file, by its content. A workbook is a zip too."""
    return path.is_file() and first_bytes(path, 4).startswith((*_ZIP, _GZIP))


def is_workbook(path: Path) -> bool:
    """Whether this is an xlsx file, by its content."""
    if not path.is_file() or first_bytes(path, 4) not in _ZIP:
        return False
    with open_zip(path) as archive:
        return "xl/workbook.xml" in archive.namelist()


@contextmanager
def open_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    """A zip whose declared contents are within the limits. zipfile reads no more than declared."""
    limits.check_bytes(path.name, path.stat().st_size, limits.MAX_UNPACKED_BYTES)
    with _explained(path.name), zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        _check_count(path.name, len(members))
        limits.check_bytes(path.name, sum(m.file_size for m in members), limits.MAX_UNPACKED_BYTES)
        if any(member.flag_bits & 1 for member in members):
            raise InputError(f"{path.name}: the archive has a password. Unpack it first.")
        # Only deflate is unpacked in bounded steps; a few bytes of bzip2 can fill the memory.
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise InputError(f"{path.name}: the zip's compression is unusual. Unpack it first.")
        yield archive


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """A temporary folder with the files of a zip or gzip, and of the archives inside it.

    The limits hold for all of them together. No member can land outside the folder.
    """
    with tempfile.TemporaryDirectory(prefix="resgis-", ignore_cleanup_errors=True) as folder:
        with _explained(path.name):
            _Unpacker(path.name).unpack(path, Path(folder), depth=1)
        yield Path(folder)


class _Unpacker:
    def __init__(self, name: str) -> None:
        self.name, self.size, self.count = name, 0, 0

    def unpack(self, path: Path, folder: Path, depth: int) -> None:
        if depth > limits.MAX_ZIP_DEPTH:
            raise InputError(
                f"{self.name}: archives are nested over {limits.MAX_ZIP_DEPTH} deep, the limit."
            )
        if first_bytes(path, 2) == _GZIP:
            with gzip.open(path) as packed:
                files = [self._copy(packed, folder / (re.sub(r"(?i)\.gz$", "", path.name) or "_"))]
        else:
            files = []
            with open_zip(path) as archive:
                for member in archive.infolist():
                    if parts := _safe_parts(member.filename):
                        with archive.open(member) as opened:
                            files.append(self._copy(opened, folder.joinpath(*parts)))
        for file in files:
            if is_archive(file) and not is_workbook(file) and not _is_document(file):
                self.unpack(file, file.with_name(file.name + ".d"), depth + 1)
                file.unlink()

    def _copy(self, source: IO[bytes] | gzip.GzipFile, target: Path) -> Path:
        self.count += 1
        _check_count(self.name, self.count)
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists():
            raise InputError(f"{self.name}: it holds two files named {target.name}.")
        with target.open("wb") as file:
            while block := source.read(_BLOCK_BYTES):
                self.size += len(block)
                limits.check_bytes(self.name, self.size, limits.MAX_UNPACKED_BYTES)
                file.write(block)
        return target


def _is_document(path: Path) -> bool:
    return path.suffix.lower() in (".docx", ".pptx", ".odt", ".ods", ".qgz")


def _safe_parts(member: str) -> list[str]:
    """A member's path within the folder; empty for a folder, and for macOS's hidden files."""
    parts = [re.sub(r'[<>:"|?*\x00-\x1f]', "_", part) for part in re.split(r"[/\\]", member)]
    if not parts[-1] or parts[-1].startswith(".") or "__MACOSX" in parts:
        return []
    return [part for part in parts if part.strip(". ")][-8:]


def _check_count(name: str, count: int) -> None:
    if count > limits.MAX_ZIP_MEMBERS:
        raise InputError(f"{name}: it holds over {limits.MAX_ZIP_MEMBERS:,} files, the limit.")


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"{name}: the archive is damaged or incomplete ({error}).") from None
