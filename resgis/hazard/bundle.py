"""The files of a download, whether they come loose, in a folder or in an archive."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from resgis.errors import InputError
from resgis.notes import Notes
from resgis.tables.archive import first_bytes, is_archive, unpacked


@dataclass(frozen=True, eq=False)
class Bundle:
    """Some files, and the archive that they came out of, if any."""

    name: str
    files: list[Path]
    archive: Path | None = None

    def find(self, names: Iterable[str]) -> Path | None:
        """The file with the first of these names that is there, whatever its case."""
        for name in names:
            found = [file for file in self.files if file.name.lower() == name]
            if len(found) > 1:
                raise InputError(f"{self.name} holds more than one {name}.")
            if found:
                return found[0]
        return None

    def find_xml(self, *names: str) -> Path | None:
        """As `find`, but the file may also be packed."""
        return self.find(name + ending for name in names for ending in ("", ".zip", ".gz"))

    def only_xml(self) -> Path | None:
        """The XML file of an archive that holds just one."""
        found = [file for file in self.files if file.suffix.lower() == ".xml"]
        return found[0] if self.archive and len(found) == 1 else None

    def record(self, file: Path, notes: Notes) -> None:
        """Note the user's file that this one is, or came from."""
        notes.read(self.archive or file)


@contextmanager
def open_bundle(path: Path) -> Iterator[Bundle]:
    """The files in a folder or an archive, or those beside a plain file."""
    if not path.is_dir():
        first_bytes(path, 1)  # for its message on a file that is not there
    if is_archive(path):
        with unpacked(path) as folder:
            yield Bundle(path.name, sorted(p for p in folder.rglob("*") if p.is_file()), path)
    else:
        yield folder_bundle(path if path.is_dir() else path.parent)


def folder_bundle(folder: Path) -> Bundle:
    """The files directly in a folder."""
    try:
        return Bundle(folder.name, sorted(path for path in folder.iterdir() if path.is_file()))
    except OSError as error:
        raise InputError(f"{folder}: cannot list the folder ({error.strerror}).") from None
