"""Runs work in the background, one piece at a time."""

from __future__ import annotations

import threading
from typing import Any, Callable

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .errors import Cancelled, PluginError, explained
from .monitor import Monitor

_SHUT_DOWN_SECONDS = 10


class _Job(QgsTask):
    stepped = pyqtSignal(str, object)

    def __init__(self, title: str, work: Callable[[Monitor], Any]) -> None:
        super().__init__(f"resgis: {title}", QgsTask.Flag.CanCancel)
        self._work = work
        self.result: Any = None
        self.error: PluginError | None = None
        self.idle = threading.Event()
        self.idle.set()

    def run(self) -> bool:
        self.idle.clear()
        try:
            self.result = self._work(Monitor(progress=self._step, cancelled=self.isCanceled))
        except Cancelled:
            return False
        except Exception as error:
            self.error = explained(error)
            return False
        finally:
            self.idle.set()
        return True

    def _step(self, step: str, share: float | None) -> None:
        self.setProgress(100 * (share or 0))
        self.stepped.emit(step, share)


class Jobs(QObject):
    """Its signals and callbacks arrive in the main thread."""

    busy_changed = pyqtSignal(bool)
    stepped = pyqtSignal(str, object)
    failed = pyqtSignal(object)
    cancelled = pyqtSignal()

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self._job: _Job | None = None
        self._then: Callable[[Any], None] = lambda result: None

    @property
    def busy(self) -> bool:
        return self._job is not None

    def start(
        self, title: str, work: Callable[[Monitor], Any], then: Callable[[Any], None]
    ) -> None:
        if self.busy:
            raise PluginError("resgis is busy: wait for it, or press Cancel.")
        self._job, self._then = _Job(title, work), then
        self._job.stepped.connect(self.stepped)
        self._job.taskCompleted.connect(self._completed)
        self._job.taskTerminated.connect(self._terminated)
        self.busy_changed.emit(True)
        self.stepped.emit(title, None)
        QgsApplication.taskManager().addTask(self._job)

    def cancel(self) -> None:
        if self._job is not None:
            self._job.cancel()

    def shut_down(self) -> None:
        """End the work and wait for it, calling nothing back."""
        job, self._job = self._job, None
        if job is not None:
            job.stepped.disconnect(self.stepped)
            job.taskCompleted.disconnect(self._completed)
            job.taskTerminated.disconnect(self._terminated)
            job.cancel()
            job.idle.wait(_SHUT_DOWN_SECONDS)

    def _release(self) -> _Job:
        job, self._job = self._job, None
        assert job is not None
        self.busy_changed.emit(False)
        return job

    def _completed(self) -> None:
        job = self._release()
        try:
            self._then(job.result)
        except Exception as error:
            self.failed.emit(explained(error))

    def _terminated(self) -> None:
        error = self._release().error
        if error is None:
            self.cancelled.emit()
        else:
            self.failed.emit(error)
