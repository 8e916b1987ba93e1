import re

import pytest
from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QTextDocument
from PyQt6.QtTest import QTest

from ecg_review.gui.dialogs.guide import anchor, manual_folder

PAGES = sorted([*manual_folder().glob("*.md"), manual_folder().parent / "README.md"])


def click_link(page, target):
    block = page.document().begin()
    while block.isValid():
        for part in block.textFormats():
            if part.format.anchorHref() == target:
                cursor = page.textCursor()
                cursor.setPosition(block.position() + part.start + 1)
                page.setTextCursor(cursor)
                return QTest.mouseClick(
                    page.viewport(), Qt.MouseButton.LeftButton, pos=page.cursorRect().center()
                )
        block = block.next()
    pytest.fail(f"no link to {target}")


def test_help_opens_the_guide_with_its_pictures_and_follows_its_links(start):
    user = start()
    user.press("Shift+F1")
    page = user.dialog.page
    assert page.toPlainText().startswith("Guide")
    picture = page.document().resource(
        QTextDocument.ResourceType.ImageResource.value, QUrl("images/window.png")
    )
    assert 400 < picture.width() < page.viewport().width()
    click_link(page, "formats.md")
    assert page.toPlainText().startswith("File formats")
    user.click(user.dialog.back)
    assert page.toPlainText().startswith("Guide")
    page.anchorClicked.emit(QUrl("commands.md#python"))
    assert page.verticalScrollBar().value() > page.verticalScrollBar().maximum() / 2
    user.press("Esc")


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_every_link_in_the_manual_leads_somewhere(path):
    for name, place in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
        target = path.parent / name if name else path
        assert target.is_file()
        if place:
            assert place in map(anchor, re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE))
