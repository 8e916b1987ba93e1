"""The strips above the plots: what is monitored, a heart that stops, the alarm, and technical alerts."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QPalette
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton, QWidget

from ecg_review.gui.context import Context
from ecg_review.gui.widgets import ElidedLabel, button, plain_label, stack

CANCEL_KEY, CONFIRM_KEY, MISSED_KEY = "F9", "F8", "F6"
# The same in light and dark. The words differ too, so that colour alone carries nothing.
_PREWARNING = ("#ffb000", "#000000")
_RAISED = ("#8e1b6b", "#ffffff")
_HEART = ("#d00000", "#ffffff")
_TECHNICAL = ("#00509e", "#ffffff")


class Buttons(Protocol):
    """What the bar's buttons do."""

    def answer(self, is_seizure: bool) -> None: ...
    def silence(self) -> None: ...
    def acknowledge(self) -> None: ...
    def report_missed(self) -> None: ...
    def return_to_present(self) -> None: ...
    def set_up_notification(self) -> None: ...
    def stop(self) -> None: ...


class LiveBar(QWidget):
    def __init__(self, context: Context, commands: Buttons) -> None:
        super().__init__()
        self._context = context
        self.state, self.alerts, self.alarm = (
            ElidedLabel(is_bold=True),
            plain_label(is_bold=True),
            plain_label(),
        )
        font = self.alarm.font()
        font.setPointSizeF(font.pointSizeF() * 2)
        font.setBold(True)
        self.alarm.setFont(font)
        self.present = _button("Back to the present (End)", commands.return_to_present)
        self.missed = _button(f"Missed seizure ({MISSED_KEY})", commands.report_missed)
        self.notification = _button("Notification…", commands.set_up_notification)
        self.stop = _button("Stop", commands.stop)
        self.cancel = _button(f"Not a seizure ({CANCEL_KEY})", partial(commands.answer, False))
        self.confirm = _button(f"Seizure ({CONFIRM_KEY})", partial(commands.answer, True))
        self.silence = _button("Silence", commands.silence)
        for each in (self.cancel, self.confirm, self.silence):
            each.setMinimumSize(each.sizeHint().width() + 40, 3 * self.fontMetrics().height())
        self.understood = _button("Seen", commands.acknowledge)
        self._state_strip = _strip(self.state, self.present, self.missed, self.notification, self.stop)
        self._alert_strip = _strip(self.alerts, self.understood)
        self._alarm_strip = _strip(self.alarm, self.cancel, self.confirm, self.silence)
        self.heart, self.seen = plain_label(), _button("Seen (F7)", commands.acknowledge)
        self.heart.setFont(font)
        self.seen.setMinimumSize(self.silence.minimumSize())
        self._heart_strip = _strip(self.heart, self.seen)
        stack(self, self._state_strip, self._heart_strip, self._alarm_strip, self._alert_strip)
        _colour(self._heart_strip, self.heart, *_HEART)
        _colour(self._alert_strip, self.alerts, *_TECHNICAL)
        self.hide()

    def above(self, content: QWidget) -> QWidget:
        """Over the welcome screen too: monitoring goes on when the recording is closed."""
        both = QWidget()
        stack(both, self, content).setStretch(1, 1)
        return both

    def show_state(self, text: str, *, is_following: bool) -> None:
        if text != self.state.text():
            self.state.setText(text)
        theme = self._context.preferences.theme
        _colour(self._state_strip, self.state, theme.selection, theme.ink)
        self.present.setVisible(not is_following)
        self.show()

    def show_alerts(self, of_heart: list[str], others: list[str], *, can_be_seen: tuple[bool, bool]) -> None:
        self.heart.setText("\n".join(of_heart))
        self.alerts.setText("\n".join(f"⚠ {text}" for text in others))
        for widget, is_shown in zip(
            (self._heart_strip, self._alert_strip, self.seen, self.understood),
            (of_heart, others, *can_be_seen),
            strict=True,
        ):
            widget.setVisible(bool(is_shown))

    def show_alarm(self, text: str, *, is_raised: bool = False) -> None:
        self.alarm.setText(text)
        _colour(self._alarm_strip, self.alarm, *(_RAISED if is_raised else _PREWARNING))
        # It keeps its place, so that the other buttons do not move under the pointer.
        self.silence.setEnabled(is_raised)
        self._alarm_strip.setVisible(bool(text))


def _button(text: str, pressed: Callable[[], object]) -> QPushButton:
    result = button(text, pressed)
    # With the focus, the space bar would press it and not turn the page.
    result.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return result


def _strip(label: QLabel, *buttons: QPushButton) -> QFrame:
    strip = QFrame()
    strip.setAutoFillBackground(True)
    row = QHBoxLayout(strip)
    row.setContentsMargins(8, 3, 6, 3)
    row.addWidget(label, 1)
    for each in buttons:
        row.addWidget(each)
    return strip


def _colour(strip: QFrame, label: QLabel, ground: str, ink: str) -> None:
    for widget, role, colour in (
        (strip, QPalette.ColorRole.Window, ground),
        (label, QPalette.ColorRole.WindowText, ink),
    ):
        if (palette := widget.palette()).color(role) != QColor(colour):
            palette.setColor(role, QColor(colour))
            widget.setPalette(palette)
