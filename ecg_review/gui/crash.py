"""An unexpected error gets a dialog and a log, and the window lives on."""

import sys
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from types import TracebackType

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QMessageBox, QWidget

from ecg_review.errors import InputError
from ecg_review.gui.qt import Owned, Signal
from ecg_review.gui.widgets import warn

_LONGEST_LOG_BYTES = 1_000_000


class CrashGuard(Owned):
    """Without one, PyQt aborts the process at any exception in a slot."""

    _caught = Signal(str)

    def __init__(self, window: QWidget, folder: Path) -> None:
        super().__init__(window)
        self._window, self.log = window, folder / "errors.log"
        self._seen: set[str] = set()
        # Queued, since the error may come from inside a paint event.
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)
        sys.excepthook = self._catch

    def _catch(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, InputError):
            self._caught.emit(str(error))
            return
        # Only places in the code: an error's own text may quote a name, a note or a path.
        frames = traceback.extract_tb(trace)
        report = "".join(
            f"  {'/'.join(Path(each.filename).parts[-2:])}:{each.lineno} in {each.name}\n" for each in frames
        )
        report += f"{kind.__name__}\n"
        if report in self._seen:  # One that recurs on every repaint must not bury the window in dialogs.
            return
        self._seen.add(report)
        with suppress(OSError):
            self.log.touch(mode=0o600)
            with self.log.open(
                "a" if self.log.stat().st_size < _LONGEST_LOG_BYTES else "w", encoding="utf-8"
            ) as file:
                file.write(
                    f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC, version {version('ecg-review')}\n{report}\n"
                )
        self._caught.emit(
            f"Something went wrong inside ECG Review ({kind.__name__}); "
            "the last action may not have finished. "
            f"Everything shown as saved is safe, and you can go on.\n\nPlease report it with {self.log}, "
            "which holds no patient data."
        )

    def _show(self, text: str) -> None:
        if not any(box.isVisible() and box.text() == text for box in self._window.findChildren(QMessageBox)):
            warn(self._window, text)
