"""Where resgis runs, and where the panel puts its results."""

from __future__ import annotations

import os
from typing import Any, Callable

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout

from ..core import preferences
from .parts import button, form, text_label


class SettingsDialog(QDialog):
    def __init__(self, parent: Any, rebuild: Callable[[], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle("resgis settings")
        self.python, self.folder = QgsFileWidget(), QgsFileWidget()
        self.python.setFilePath(preferences.python_setting())
        self.python.lineEdit().setPlaceholderText("The plugin's own environment")
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.folder.setFilePath(preferences.results_setting())
        self.folder.lineEdit().setPlaceholderText("Beside the study file")
        note = "Name a Python only if you have installed resgis in it yourself."
        if os.environ.get("RESGIS_PYTHON"):
            note = "The variable RESGIS_PYTHON is set, and beats this setting."
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        afresh = button("Rebuild the plugin's environment", lambda: (self.reject(), rebuild()))
        afresh.setAutoDefault(False)
        buttons.addButton(afresh, QDialogButtonBox.ButtonRole.ResetRole)
        layout = QVBoxLayout(self)
        layout.addWidget(form(("Results folder", self.folder), ("Python", self.python)))
        layout.addWidget(text_label(note, muted=True))
        layout.addStretch()
        layout.addWidget(buttons)
        self.setMinimumWidth(520)

    def accept(self) -> None:
        preferences.set_python_setting(self.python.filePath())
        preferences.set_results_setting(self.folder.filePath())
        super().accept()
