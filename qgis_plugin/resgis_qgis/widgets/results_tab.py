"""The Results tab: one question at a time, answered here and on the map."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ..core.results import REPORT, Results, read_results
from ..maps.result_map import ResultMap, show_on_canvas
from .corrections_page import CorrectionsPage
from .pages import AccessPage, DamagePage, EmergencyPage, NotesPage, Page
from .parts import button, combo_box, page, row, text_label
from .pathways_page import PathwaysPage
from .recovery_page import RecoveryPage
from .retrofit_page import RetrofitPage
from .study_form import StudyForm


class ResultsTab(QWidget):
    def __init__(self, iface: Any, study: StudyForm) -> None:
        super().__init__()
        self.setAutoFillBackground(True)
        self._iface, canvas = iface, iface.mapCanvas()
        self.results: Results | None = None
        self.map: ResultMap | None = None
        self._adopted = False
        self.recovery = RecoveryPage(iface)
        self.pathways = PathwaysPage(canvas)
        self.corrections = CorrectionsPage(canvas, study)
        pages = (
            AccessPage(canvas), DamagePage(canvas), RetrofitPage(), EmergencyPage(),
            self.recovery, self.pathways, self.corrections, NotesPage(),
        )  # fmt: skip
        self.pages: dict[str, Page] = {one.view: one for one in pages}
        self.question = combo_box()
        self.question.setObjectName("question")
        self.question.setAccessibleName("Question")
        self.question.currentIndexChanged.connect(lambda _index: self._show_page())
        self._empty = text_label("Press Run, or Open example, to see results here.", muted=True)
        self._report = button("Open report", lambda: self._open(REPORT), "mActionNewReport")
        folder = button("Open folder", lambda: self._open(""), "mIconFolder")
        self._header, self._footer = row(self.question), row(self._report, folder)
        self._header.layout().setContentsMargins(9, 9, 9, 0)
        self._footer.layout().setContentsMargins(9, 0, 9, 6)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._header)
        layout.addWidget(page(self._empty, *pages), 1)
        layout.addWidget(self._footer)
        self._show_page()
        QgsProject.instance().cleared.connect(self.forget)

    def detach(self) -> None:
        """Let go of the project and the map. The layers stay."""
        self.forget()
        QgsProject.instance().cleared.disconnect(self.forget)
        self.recovery.detach()
        for mark in (
            self.pathways.marks,
            self.corrections.roads_mark,
            self.corrections.bridge_mark,
        ):
            mark.detach()

    def present(self, results: Results, view: str = "") -> None:
        """Show results in place of the earlier ones, keeping the question and the map's extent."""
        earlier, asked = self.map, view or self.question.currentData()
        project = QgsProject.instance()
        copies = [one for one in ResultMap.all_in(project) if one.folder == results.folder]
        shown = show_on_canvas(self._iface, project, results, zoom=earlier is None)
        if earlier is not None:
            earlier.hide()
        self.remove_own_layers()
        for copy in copies:
            copy.remove()
        self._adopted = False
        self._link(results, shown, asked)

    def adopt(self, loaded: ResultMap) -> None:
        """Link the pages to layers that are in the project already."""
        if loaded.folder is not None:
            self._adopted = True
            self._link(read_results(loaded.folder), loaded, loaded.shown_view())

    def _link(self, results: Results, shown: ResultMap, view: str) -> None:
        self.results, self.map = results, shown
        self.question.blockSignals(True)
        self.question.clear()
        for name, one in self.pages.items():
            if one.suits(results):
                one.present(results, shown)
                self.question.addItem(one.title, name)
        self.question.setCurrentIndex(max(self.question.findData(view), 0))
        self.question.blockSignals(False)
        self._report.setEnabled((results.folder / REPORT).is_file())
        self._show_page()

    def forget(self) -> None:
        self.results = self.map = None
        self.question.clear()

    def remove_own_layers(self) -> None:
        """Layers that came with the user's project or from the toolbox stay."""
        earlier = self.map
        self.forget()
        if earlier is not None and not self._adopted:
            earlier.remove()

    def ask(self, view: str) -> None:
        self.question.setCurrentIndex(self.question.findData(view))

    def _show_page(self) -> None:
        view = self.question.currentData()
        for name, one in self.pages.items():
            if name != view:
                one.leave()
            one.setVisible(name == view)
        self._empty.setVisible(self.results is None)
        for bar in (self._header, self._footer):
            bar.setVisible(self.results is not None)
        if self.map is not None and view in self.map.views():
            self.map.show_view(view)

    def _open(self, name: str) -> None:
        if self.results is not None:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(Path(self.results.folder, name))))
