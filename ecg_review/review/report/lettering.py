"""Fonts, and fitting any text into lines. Sizes are in points and widths in millimetres."""

import re
import unicodedata
from functools import cache, lru_cache

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.ft2font import LoadFlags

MM_PER_POINT = 25.4 / 72
_MAIN_FAMILY = "DejaVu Sans"
"""It comes with matplotlib."""
# For the scripts that it lacks. Only TrueType outlines can be embedded as selectable text.
_FALLBACK_FAMILIES = (
    "Microsoft YaHei",
    "MS Gothic",
    "Malgun Gothic",
    "Nirmala UI",
    "Leelawadee UI",
    "Arial Unicode MS",
    "Droid Sans Fallback",
    "WenQuanYi Micro Hei",
    "NanumGothic",
)


@cache
def _families() -> tuple[str, ...]:
    regular = {font.name for font in fontManager.ttflist if font.weight in (400, "normal")}
    return (_MAIN_FAMILY, *(family for family in _FALLBACK_FAMILIES if family in regular))


@lru_cache(maxsize=8192)
def _glyph(character: str, bold: bool) -> tuple[str, float] | None:
    """The first family that has it, and its width as a share of the size."""
    for family in (_MAIN_FAMILY,) if bold else _families():
        font = get_font(findfont(FontProperties(family=[family], weight="bold" if bold else "normal")))
        if font.get_char_index(ord(character)):
            font.set_size(100, 72)
            return family, font.load_char(
                ord(character), LoadFlags.NO_HINTING
            ).linearHoriAdvance / 65536 / 100
    return None


def printable(text: str) -> str:
    """One line. A character that no font has is given by its number, so that it is not lost."""

    def shown(character: str) -> str:
        if character.isspace() or unicodedata.category(character) == "Cc":
            return " "
        is_drawable = character.isprintable() and _glyph(character, False)
        return character if is_drawable else f"[U+{ord(character):04X}]"

    return "".join(map(shown, unicodedata.normalize("NFC", text)))


def font_for(line: str, size: float, bold: bool) -> FontProperties:
    """For a printable line. It is bold only if the bold font has all of it."""
    if bold and all(_glyph(character, True) for character in line):
        return FontProperties(family=[_MAIN_FAMILY], weight="bold", size=size)
    used = {glyph[0] for character in line if (glyph := _glyph(character, False))} | {_MAIN_FAMILY}
    return FontProperties(family=[family for family in _families() if family in used], size=size)


def width_of(line: str, size: float, bold: bool = False) -> float:
    glyphs = (_glyph(character, bold) or _glyph(character, False) for character in line)
    return sum(glyph[1] for glyph in glyphs if glyph) * size * MM_PER_POINT


def wrapped(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """The text's own line breaks are kept. A word that is longer than a line is broken."""
    lines = []
    for paragraph in text.strip().splitlines():
        line, used = "", 0.0
        for word in re.findall(r" *[^ ]+", printable(paragraph)):
            for piece in [word] if width_of(word, size, bold) <= width else word:
                if line and used + width_of(piece, size, bold) > width:
                    lines.append(line)
                    line, used, piece = "", 0.0, piece.lstrip()
                line, used = line + piece, used + width_of(piece, size, bold)
        lines.append(line)
    return lines


def shortened(text: str, width: float, size: float) -> str:
    line = printable(text)
    if width_of(line, size) <= width:
        return line
    used = width_of("…", size)
    kept = [character for character in line if (used := used + width_of(character, size)) <= width]
    return "".join(kept) + "…"
