"""The manual, from the files that are installed with the program."""

from pathlib import Path

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QDesktopServices, QImage, QTextBlock, QTextCursor, QTextDocument
from PyQt6.QtWidgets import QDialogButtonBox, QTextBrowser, QWidget

from ecg_review.gui.dialogs.listing import ListingDialog
from ecg_review.gui.widgets import button

_PICTURE_WIDTH = 700
_SPACE = 9


def manual_folder() -> Path:
    """A wheel holds `docs` inside the package, and a checkout beside it."""
    package = Path(__file__).parents[2]
    return package / "manual" if (package / "manual").is_dir() else package.parent / "docs"


class GuideDialog(ListingDialog):
    def __init__(self, parent: QWidget) -> None:
        page = ManualPage()
        super().__init__(parent, "Guide", page)
        self.page, self.back = page, button("Back", page.backward)
        self.buttons.addButton(self.back, QDialogButtonBox.ButtonRole.ActionRole)
        self.back.setEnabled(False)
        page.backwardAvailable.connect(self.back.setEnabled)
        page.setSource(QUrl.fromLocalFile(str(manual_folder() / "guide.md")))
        self.resize(_PICTURE_WIDTH + 100, 700)


class ManualPage(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Manual")
        self.setOpenLinks(False)
        self.anchorClicked.connect(self._follow)
        self.sourceChanged.connect(self._arrange)

    def loadResource(self, kind: int, name: QUrl) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        ratio, picture = self.devicePixelRatioF(), QImage(str(manual_folder() / name.path()))
        width = min(round(_PICTURE_WIDTH * ratio), picture.width())
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        return picture

    def _follow(self, link: QUrl) -> None:
        if link.isRelative() or link.isLocalFile():
            self.setSource(self.source().resolved(link))
        else:
            QDesktopServices.openUrl(link)

    def _arrange(self, source: QUrl) -> None:
        """Qt sets Markdown without space between paragraphs, and gives its headings no anchors."""
        document = self.document()
        assert document
        document.setDocumentMargin(2 * _SPACE)
        block, wanted = document.begin(), None
        while block.isValid():
            cursor, style = QTextCursor(block), block.blockFormat()
            if not cursor.currentTable() and not style.nonBreakableLines():
                style.setTopMargin(_SPACE * (2 if style.headingLevel() else 0.3 if block.textList() else 1))
                cursor.setBlockFormat(style)
            if style.headingLevel() and anchor(block.text()) == source.fragment():
                wanted = block
            block = block.next()
        if wanted:
            self._scroll_to(wanted)

    def _scroll_to(self, block: QTextBlock) -> None:
        document, bar = self.document(), self.verticalScrollBar()
        if document and bar and (layout := document.documentLayout()):
            layout.documentSize()  # Which finishes the layout, so that the bar has its range.
            bar.setValue(round(layout.blockBoundingRect(block).top()))


def anchor(heading: str) -> str:
    return "".join(each for each in heading.lower().replace(" ", "-") if each.isalnum() or each in "-_")
