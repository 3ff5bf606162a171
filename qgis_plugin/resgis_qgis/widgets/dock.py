"""The panel: its tabs in the order of the work, and the buttons that start that work."""

from __future__ import annotations

import copy
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QMenu,
    QMessageBox,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..core import preferences, work
from ..core.errors import PluginError, explained
from ..core.jobs import Jobs
from ..core.numbers import counted
from ..core.results import SUMMARY, Results
from ..core.study import Keys, temporary_folders, write_study
from ..maps.result_map import ResultMap
from ..maps.storage import store_map
from .layer_box import LayerBox
from .parts import button, embolden, group, icon, row, text_label
from .picking import PickButton
from .results_tab import ResultsTab
from .settings_dialog import SettingsDialog
from .status import Status
from .study_form import StudyForm

_STUDY_FILES = "Studies (*.toml)"
_SET_UP = (
    "resgis runs in a Python environment of its own, so that it cannot disturb QGIS. "
    "Setting it up takes a few minutes, an internet connection and about 1 GB of disk space."
)


class Dock(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("Road resilience", iface.mainWindow())
        self.setObjectName("resgisDock")
        self._iface = iface
        self.study_file: Path | None = None
        self._stored_edits: Any = None
        self.jobs = Jobs(self)
        self.status = Status(self.jobs)
        self.form = StudyForm(iface.mapCanvas())
        self.results = ResultsTab(iface, self.form)
        self.results.pathways.wanted.connect(self._guarded(self._find_pathways))
        self.tabs = QTabWidget()
        self.tabs.addTab(self.form.data_tab, "Data")
        self.tabs.addTab(self.form.earthquake_tab, "Earthquake")
        self.tabs.addTab(self.form.plan_tab, "Plan")
        self.tabs.addTab(self.results, "Results")
        set_up = embolden(button("Set up", self._guarded(self._set_up)))
        self.first_use = group("Before the first run", text_label(_SET_UP), set_up)
        self._file_label = text_label(muted=True)
        self._file_label.setWordWrap(False)
        self._starters = row(
            button(
                "Check the data", self._guarded(self._check), "algorithms/mAlgorithmCheckGeometry"
            ),
            embolden(button("Run", self._guarded(self._run), "mActionStart")),
        )
        self._toolbar = self._make_toolbar()
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(6, 4, 6, 6)
        for widget in (self.first_use, self._toolbar, self.tabs, self.status, self._starters):
            layout.addWidget(widget, int(widget is self.tabs))
        body.setMinimumWidth(self.fontMetrics().horizontalAdvance("x") * 54)
        self.setWidget(body)
        self.jobs.busy_changed.connect(self._refresh)
        self.visibilityChanged.connect(self._visibility_changed)
        self.tabs.currentChanged.connect(self._link_loaded_results)
        self.tabs.currentChanged.connect(self._mark_epicentre)
        iface.projectRead.connect(self._link_loaded_results)
        self._refresh()
        self._link_loaded_results()

    def shut_down(self) -> None:
        self.jobs.shut_down()
        self.visibilityChanged.disconnect()
        self._iface.projectRead.disconnect(self._link_loaded_results)
        self.results.detach()
        self.form.epicentre.detach()
        for part in (*self.findChildren(PickButton), *self.findChildren(LayerBox)):
            part.detach()

    def _make_toolbar(self) -> Any:
        tools = []
        for text, action, picture in (
            ("Open a study…", self._open, "mActionFileOpen"),
            ("Save the study", self._save, "mActionFileSave"),
        ):
            tool = QToolButton()
            tool.setText(text)
            tool.setToolTip(text)
            tool.setIcon(icon(picture))
            tool.setAutoRaise(True)
            tool.clicked.connect(lambda _checked, action=action: self._guarded(action)())
            tools.append(tool)
        more = QToolButton()
        more.setText("More")
        more.setAutoRaise(True)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        menu = QMenu(more)
        for text, action in (
            ("New study", self._new),
            ("Save the study as…", self._save_as),
            ("Open earlier results…", self._open_results),
            ("Settings…", self._edit_settings),
        ):
            menu.addAction(text).triggered.connect(
                lambda _checked, action=action: self._guarded(action)()
            )
        more.setMenu(menu)
        example = button("Open example", self._guarded(self._open_example))
        return row(*tools, self._file_label, example, more, stretched=self._file_label)

    def _guarded(self, action: Callable[..., object]) -> Callable[..., None]:
        """Whatever goes wrong in `action` ends as a sentence at the foot of the panel."""

        def guarded(*arguments: Any) -> None:
            try:
                action(*arguments)
            except Exception as error:
                self.status.fail(explained(error))

        return guarded

    def _refresh(self, _busy: bool = False) -> None:
        busy = self.jobs.busy
        self.first_use.setVisible(not busy and not preferences.current_environment().is_set_up)
        self._toolbar.setEnabled(not busy)
        self._starters.setVisible(not busy)
        self._file_label.setText(self.study_file.name if self.study_file else "Not saved")

    def _mark_epicentre(self, _tab: int = 0) -> None:
        self.form.epicentre.set_visible(self.form.earthquake_tab.isVisible())

    def _visibility_changed(self, visible: bool) -> None:
        self._mark_epicentre()
        if visible:
            self._refresh()
        else:
            for pick in self.findChildren(PickButton):
                pick.setChecked(False)

    def _link_loaded_results(self, _tab: int = 0) -> None:
        """Take up results that came with a saved project, or from the Processing toolbox."""
        if self.results.map is not None and self.results.map.layers():
            return
        for loaded in ResultMap.all_in(QgsProject.instance()):
            if loaded.folder is not None and (loaded.folder / SUMMARY).is_file():
                self._guarded(self.results.adopt)(loaded)
                return

    def _set_up(self) -> None:
        ready = "resgis is ready. Its first run takes a minute longer than later ones."
        build = preferences.current_environment().build
        self.jobs.start("Setting up", build, lambda _python: self.status.say(ready))

    def _edit_settings(self) -> None:
        dialog = SettingsDialog(self, self._guarded(self._set_up))
        dialog.finished.connect(lambda _answer: self._refresh())
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _may_discard(self) -> bool:
        """Corrections take long to make, so ask before losing any that no file holds."""
        if not any(self.form.edits.values()) or self.form.edits == self._stored_edits:
            return True
        answers = QMessageBox.StandardButton
        question = "Discard the corrections that have been neither saved nor run?"
        answer = QMessageBox.question(self, "resgis", question, answers.Discard | answers.Cancel)
        return bool(answer == answers.Discard)

    def _new(self) -> None:
        if self._may_discard():
            self._show_study({}, None)

    def _show_study(self, keys: Keys, file: Path | None) -> None:
        self.status.clear()
        self.results.remove_own_layers()
        self.study_file = file
        self.form.load(keys)
        self.tabs.setCurrentIndex(0)
        self._refresh()

    def _start_folder(self) -> Path:
        home = QgsProject.instance().homePath() or Path.home()
        return self.study_file.parent if self.study_file else Path(home)

    def _open(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self, "Open a study", str(self._start_folder()), _STUDY_FILES
        )
        if name and self._may_discard():
            task = work.open_study(preferences.current_environment(), Path(name))
            self.jobs.start("Opening", task, lambda keys: self._show_study(keys, Path(name)))

    def _save_as(self) -> None:
        start = self.study_file or self._start_folder() / "study.toml"
        name, _ = QFileDialog.getSaveFileName(self, "Save the study", str(start), _STUDY_FILES)
        if name:
            typed = Path(name)
            file = typed if typed.suffix.lower() == ".toml" else Path(f"{name}.toml")
            if file != typed and file.exists():  # The dialog has not asked about this one.
                raise PluginError(f"{file.name} exists. To replace it, choose it by its full name.")
            self._save_to(file)

    def _save(self) -> None:
        if self.study_file is None:
            self._save_as()
        else:
            self._save_to(self.study_file)

    def _save_to(self, file: Path) -> None:
        keys, edits = self.form.study(), copy.deepcopy(self.form.edits)
        temporary = [*temporary_folders(), preferences.results_folder(None)]
        temporary.append(preferences.results_folder(self.study_file))

        def saved(_nothing: None) -> None:
            self.study_file, self._stored_edits = file, edits
            self._refresh()
            self.status.say(f"Saved {file.name}.")

        self.jobs.start(
            "Saving", lambda monitor: write_study(keys, file, monitor, temporary=temporary), saved
        )

    def _open_example(self) -> None:
        if not self._may_discard():
            return
        task = work.run_example(preferences.current_environment(), preferences.results_folder(None))
        self.jobs.start("Running the example", task, self._show_study_and_results)

    def _open_results(self) -> None:
        start = preferences.results_folder(self.study_file)
        name, _ = QFileDialog.getOpenFileName(
            self, "Open earlier results", str(start), f"Results ({SUMMARY})"
        )
        if name and self._may_discard():
            task = work.open_results(preferences.current_environment(), Path(name).parent)
            self.jobs.start("Opening", task, self._show_study_and_results)

    def _show_study_and_results(self, found: tuple[Keys, Results]) -> None:
        self._show_study(found[0], None)
        self._show_results(found[1])

    def _check(self) -> None:
        self._start_run("Checking the data", None, "matches")

    def _run(self) -> None:
        # After a check, the question moves on; after a run, it stays.
        ran = self.results.results is not None and "metrics" in self.results.results.summary
        self._start_run("Running", self.form.stages(), "" if ran else "access")

    def _start_run(self, title: str, stages: list[str] | None, view: str) -> None:
        task = work.run_study(
            preferences.current_environment(),
            self.form.runnable_study(only_check=stages is None),
            preferences.results_folder(self.study_file),
            stages,
        )
        edits = copy.deepcopy(self.form.edits)

        def ran(results: Results) -> None:
            self._stored_edits = edits
            self._show_results(results, view)

        self.jobs.start(title, task, ran)

    def _show_results(self, results: Results, view: str = "") -> None:
        results = store_map(results)
        self.results.present(results, view)
        self.tabs.setCurrentWidget(self.results)
        warnings = len(results.summary["warnings"])
        skipped = len(results.summary.get("skipped") or ())
        notes = [counted(warnings, "warning")] * bool(warnings)
        notes += [f"{counted(skipped, 'step')} left out"] * bool(skipped)
        if notes:
            self.status.say(f"Done, with {' and '.join(notes)}.", warnings=self._show_notes)
        else:
            self.status.say("Done.")

    def _show_notes(self) -> None:
        self.tabs.setCurrentWidget(self.results)
        self.results.ask("notes")

    def _find_pathways(self, origin: str, destination: str) -> None:
        if self.results.results is not None:
            environment, folder = preferences.current_environment(), self.results.results.folder
            task = work.find_pathways(environment, folder, origin, destination)
            self.jobs.start("Finding the pathways", task, self.results.pathways.draw)
