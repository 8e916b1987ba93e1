"""Colours for light and dark. The hues are from Paul Tol's colour-blind-safe schemes."""

from dataclasses import dataclass

from PyQt6.QtGui import QColor, QPalette


@dataclass(frozen=True)
class Theme:
    window: str
    paper: str
    ink: str
    faint: str
    grid: str
    left: str
    right: str
    rate: str
    raw_rate: str
    seizure: str
    alarm: str
    accepted: str
    noise: str
    cursor: str
    selection: str


LIGHT = Theme(
    window="#f1f2f4",
    paper="#ffffff",
    ink="#1c2026",
    faint="#667080",
    grid="#dfe3e8",
    left="#0b5fa5",
    right="#b92d10",
    rate="#1c2026",
    raw_rate="#aab3bf",
    seizure="#aa3377",
    alarm="#e06a1b",
    accepted="#008877",
    noise="#b08a00",
    cursor="#0077bb",
    selection="#cfe4f7",
)
DARK = Theme(
    window="#23272e",
    paper="#15181d",
    ink="#e4e7eb",
    faint="#98a2b0",
    grid="#30363f",
    left="#6cb8f2",
    right="#ff917a",
    rate="#f2f4f6",
    raw_rate="#596473",
    seizure="#ee77bb",
    alarm="#ff9a4d",
    accepted="#3fd0b8",
    noise="#ddbb44",
    cursor="#44bbee",
    selection="#27486b",
)


def tint(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def palette_of(theme: Theme) -> QPalette:
    palette = QPalette(QColor(theme.window), QColor(theme.window))
    role = QPalette.ColorRole
    colours = {
        theme.paper: (role.Base, role.ToolTipBase),
        theme.ink: (role.Text, role.WindowText, role.ButtonText, role.ToolTipText, role.HighlightedText),
        theme.faint: (role.PlaceholderText,),
        theme.selection: (role.Highlight,),
        theme.cursor: (role.Link, role.Accent),
    }
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, tint(theme.faint, 0.7))
    return palette


def blend(colour: str, under: str, opacity: float) -> QColor:
    """Opaque, as Qt draws such lines much faster than clear ones."""
    top, bottom = QColor(colour), QColor(under)
    pairs = ((top.red(), bottom.red()), (top.green(), bottom.green()), (top.blue(), bottom.blue()))
    return QColor(*(round(one * opacity + other * (1 - opacity)) for one, other in pairs))
