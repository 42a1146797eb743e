"""The manual, which ships with the workstation and needs no network."""

import re

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QColor, QImage, QTextCursor, QTextDocument, QTextFrameFormat, QTextTable
from PyQt6.QtWidgets import QDialog, QLineEdit, QTextBrowser, QWidget

from workstation.formats.assets import asset_folder
from workstation.gui.theme import theme
from workstation.gui.widgets.basics import column, holder, row
from workstation.gui.widgets.table import Column, RecordTable

CONTENTS = "README"
_WIDEST_PICTURE = 740
_ADDED_TO_EACH_LINE = 4  # QTextBlockFormat.LineDistanceHeight


def _text_of(page: str) -> str:
    return (asset_folder("docs") / f"{page}.md").read_text(encoding="utf-8")


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _contents() -> dict[str, str]:
    """The titles of the pages by their names. Each group of pages follows its heading, whose name starts with #."""
    titles = {}
    for heading, title, page in re.findall(r"^## (.*)|\[([^]]+)\]\(([\w-]+)\.md\)", _text_of(CONTENTS), re.MULTILINE):
        titles[page or f"#{heading}"] = heading or f"   {title}"
    return titles


def _is_group(name: str) -> bool:
    return name.startswith("#")


class Manual(QDialog):
    """Stays open beside the window. Its pages are those that the manual's table of contents lists."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Manual")
        self._titles = _contents()
        self.page = ""
        self.search = QLineEdit()
        self.text = QTextBrowser()
        self.search.setPlaceholderText("Search the manual")
        self.pages = RecordTable[str]([Column("Page", self._titles.__getitem__, tentative=_is_group)])
        self.pages.hide_header()
        self.pages.set_items(list(self._titles))
        self.text.setOpenLinks(False)
        self.text.anchorClicked.connect(self._follow)
        self.pages.picked.connect(self._pick)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find)
        side = holder(column(self.search, self.pages))
        side.setFixedWidth(290)
        self.setLayout(row(side, self.text, margin=10, spacing=10))
        self.resize(1120, 680)

    def turn_to(self, page: str, anchor: str = "") -> None:
        self.page = page
        # Qt would keep every page that has been shown, with its pictures.
        for earlier in self.text.findChildren(QTextDocument, options=Qt.FindChildOption.FindDirectChildrenOnly):
            earlier.deleteLater()
        document = QTextDocument(self.text)
        document.setDefaultFont(self.font())
        document.setDocumentMargin(14)
        text = _text_of(page)
        document.setMarkdown(text)
        for name in re.findall(r"!\[[^]]*\]\(([^)]+)\)", text):
            picture = QImage(str(asset_folder("docs") / name))
            ratio = self.devicePixelRatioF()
            width = min(picture.width(), _WIDEST_PICTURE)
            picture = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
            document.addResource(QTextDocument.ResourceType.ImageResource.value, QUrl(name), picture)
        _lay_out(document)
        self.text.setDocument(document)
        if page != CONTENTS:
            self.pages.highlight(lambda name: name == page)
        if anchor:
            self._scroll_to(anchor)
        else:
            self._find()

    def _pick(self, name: str) -> None:
        if _is_group(name):
            self.turn_to(CONTENTS, _anchor(name))
        else:
            self.turn_to(name)

    def _follow(self, link: QUrl) -> None:
        page = link.path().removesuffix(".md") or self.page
        if page in self._titles:
            self.turn_to(page, link.fragment())

    def _filter(self, wanted: str) -> None:
        pages = [name for name in self._titles if not _is_group(name)]
        found = [page for page in pages if wanted.casefold() in " ".join(_text_of(page).casefold().split())]
        self.pages.set_items(found if wanted else list(self._titles))
        if found:
            self.turn_to(self.page if self.page in found else found[0])

    def _find(self) -> None:
        if self.search.text() and not self.text.find(self.search.text()):
            self.text.moveCursor(QTextCursor.MoveOperation.Start)
            self.text.find(self.search.text())

    def _scroll_to(self, anchor: str) -> None:
        document = self.text.document()
        for block in map(document.findBlockByNumber, range(document.blockCount())) if document else ():
            if block.blockFormat().headingLevel() and _anchor(block.text()) == anchor:
                self.text.moveCursor(QTextCursor.MoveOperation.End)
                self.text.setTextCursor(QTextCursor(block))


def _lay_out(document: QTextDocument) -> None:
    """Qt leaves Markdown's lines, headings and tables cramped."""
    for block in map(document.findBlockByNumber, range(1, document.blockCount())):
        look = block.blockFormat()
        look.setLineHeight(3, _ADDED_TO_EACH_LINE)
        if look.headingLevel():
            look.setTopMargin(18)
            look.setBottomMargin(6)
        QTextCursor(block).setBlockFormat(look)
    root = document.rootFrame()
    for table in root.childFrames() if root else ():
        if isinstance(table, QTextTable):
            ruled = table.format()
            ruled.setCellPadding(4)
            ruled.setBorderCollapse(True)
            ruled.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
            ruled.setBorderBrush(QColor(theme().line))
            ruled.setTopMargin(8)
            ruled.setBottomMargin(8)
            table.setFormat(ruled)
