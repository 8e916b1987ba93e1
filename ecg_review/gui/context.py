"""The models that every view of the window follows."""

from dataclasses import dataclass

from ecg_review.gui.display import Preferences
from ecg_review.gui.document import Document
from ecg_review.gui.pages import Pages
from ecg_review.gui.viewport import Viewport


@dataclass(frozen=True)
class Context:
    document: Document
    viewport: Viewport
    preferences: Preferences
    pages: Pages
