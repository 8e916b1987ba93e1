"""The ILAE's seizure types as a tree that can be searched."""

import re
from typing import cast

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLineEdit, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from ecg_review.recording.seizure_types import UNTYPED_SEIZURE, seizure_types

_CODE = Qt.ItemDataRole.UserRole


class TypeTree(QWidget):
    def __init__(self, code: str) -> None:
        super().__init__()
        self.search, self.tree = QLineEdit(), QTreeWidget()
        self.search.setPlaceholderText("Search, as in: focal impaired clonic")
        self.tree.setHeaderHidden(True)
        self.tree.setAccessibleName("ILAE type")
        self._titles, self._items = (
            seizure_types() | {code: seizure_types().get(code, code)},
            dict[str, QTreeWidgetItem](),
        )
        for each, title in self._titles.items():
            above = max((other for other in self._items if each.startswith(f"{other}_")), key=len, default="")
            parent = self._items.get(above) if above != UNTYPED_SEIZURE else None
            item = self._items[each] = QTreeWidgetItem(
                [title.removeprefix(f"{self._titles[above]}, ") if parent else title]
            )
            item.setData(0, _CODE, each)
            (parent.addChild if parent else self.tree.addTopLevelItem)(item)
        self.tree.setCurrentItem(self._items[code])
        self.search.textChanged.connect(self._filter)
        QWidget.setFocusProxy(cast(QWidget, self), self.search)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.search)
        column.addWidget(self.tree)

    @property
    def code(self) -> str:
        item = self.tree.currentItem()
        return str(item.data(0, _CODE)) if item else UNTYPED_SEIZURE

    def _filter(self, text: str) -> None:
        """The broadest match is chosen. A word must open a word, so "motor" is not "non-motor"."""
        wanted = [
            re.compile(rf"(?<![\w-]){re.escape(word)}", re.IGNORECASE)
            for word in text.replace(",", " ").split()
        ]
        found = [code for code, title in self._titles.items() if all(each.search(title) for each in wanted)]
        for code, item in self._items.items():
            item.setHidden(
                not any(f"{each}_".startswith(f"{code}_") for each in found)
                or (code == UNTYPED_SEIZURE and code not in found)
            )
            item.setExpanded(bool(wanted))
        if wanted and found:
            self.tree.setCurrentItem(self._items[min(found, key=lambda code: code.count("_"))])
