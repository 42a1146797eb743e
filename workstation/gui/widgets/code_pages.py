"""Asking which code page a table is in."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QPushButton, QTreeWidget, QTreeWidgetItem, QWidget

from workstation.formats.tables.previews import code_page_previews
from workstation.gui.jobs import AnswerableCodePageError
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import STRETCH, column, label, row


class CodePageDialog(QDialog):
    """Shows the doubtful words in each code page, and repeats the action in the one that is picked.

    A banner opens it, so it cannot be one of the dialogs that hold a banner.
    """

    def __init__(self, parent: QWidget | None, question: AnswerableCodePageError) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose the code page")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._question = question
        self._previews = code_page_previews(question.sample)
        self.choices = QTreeWidget()
        self.choices.setHeaderLabels(["Code page", "The words then read"])
        self.choices.setRootIsDecorated(False)
        self.choices.setStyleSheet("QTreeView::item { padding: 3px; }")
        for preview in self._previews:
            QTreeWidgetItem(self.choices, [f"{preview.title} ({preview.encoding})", ",  ".join(preview.words)])
        self.choices.resizeColumnToContents(0)
        self.choices.setColumnWidth(0, self.choices.columnWidth(0) + 16)
        self.choices.setCurrentItem(self.choices.topLevelItem(0))
        self.choices.itemDoubleClicked.connect(self.accept)
        cancel = QPushButton("Cancel")
        cancel.clicked.connect(self.reject)
        confirm = QPushButton("Read the table")
        confirm.setProperty("role", "primary")
        confirm.clicked.connect(self.accept)
        buttons = row(STRETCH, cancel, confirm)
        about = f"{question.path.name} does not say how its letters are stored. Pick the row that spells them right."
        self.setLayout(column(label(about, wrap=True), self.choices, buttons, margin=14, spacing=10))
        confirm.setDefault(True)
        self.resize(680, 440)

    def accept(self) -> None:
        encoding = self._previews[self.choices.currentIndex().row()].encoding
        super().accept()
        with files.already_chosen(self._question.path):
            self._question.answer(encoding)
