"""The panel's pieces of background work. Each function returns one, ready to start."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProcessingUtils

from .command import Command
from .environment import Environment
from .monitor import Monitor
from .results import RUN_STUDY, Results, new_folder, read_results
from .study import Keys, with_absolute_paths, write_study

_EXAMPLE = "shelby"
_EXAMPLE_STUDY = "study/study.toml"


def open_study(environment: Environment, file: Path) -> Callable[[Monitor], Keys]:
    return lambda monitor: _read_study(Command(environment, monitor), file)


def run_study(
    environment: Environment, keys: Keys, parent: Path, stages: Sequence[str] | None
) -> Callable[[Monitor], Results]:
    """With `stages` of None it only checks the data.

    Each run has a new folder, so it never touches results that are open or locked.
    """
    temporary = [Path(QgsProcessingUtils.tempFolder())]

    def work(monitor: Monitor) -> Results:
        command = Command(environment, monitor)
        with _kept_on_success(parent, "check" if stages is None else "run") as folder:
            write_study(keys, folder / RUN_STUDY, monitor, temporary=temporary)
            command.run_own(folder / RUN_STUDY, stages)
            return read_results(folder)

    return work


def run_example(
    environment: Environment, parent: Path
) -> Callable[[Monitor], tuple[Keys, Results]]:
    def work(monitor: Monitor) -> tuple[Keys, Results]:
        command = Command(environment, monitor)
        with _kept_on_success(parent, "example") as folder:
            command.demo(_EXAMPLE, folder)
            return _read_study(command, folder / _EXAMPLE_STUDY), read_results(folder)

    return work


def open_results(
    environment: Environment, folder: Path
) -> Callable[[Monitor], tuple[Keys, Results]]:
    """With the study that made them, where it lies in their folder."""

    def work(monitor: Monitor) -> tuple[Keys, Results]:
        results = read_results(folder)
        for file in (folder / RUN_STUDY, folder / _EXAMPLE_STUDY):
            if file.is_file():
                return _read_study(Command(environment, monitor), file), results
        return {}, results

    return work


def find_pathways(
    environment: Environment, folder: Path, origin: str, destination: str
) -> Callable[[Monitor], dict[str, Any]]:
    return lambda monitor: Command(environment, monitor).pathways(folder, origin, destination)


def _read_study(command: Command, file: Path) -> Keys:
    return with_absolute_paths(command.show(file), file.parent)


@contextmanager
def _kept_on_success(parent: Path, stem: str) -> Iterator[Path]:
    folder = new_folder(parent, stem)
    try:
        yield folder
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
