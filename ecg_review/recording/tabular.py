"""Text files and spreadsheets, however they were saved, as rows of cells."""

import codecs
import csv
import io
import re
import warnings
from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path

from ecg_review.errors import InputError, reading

_MAX_BYTES = 200_000_000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "mac_roman", "cp932", "gb18030", "cp949"]


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]
    separator: str = ""
    name: str = ""


def is_workbook(path: Path) -> bool:
    with reading(path), path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"


def read_text(path: Path, notes: list[str]) -> str:
    """The file's text with plain line ends. A guessed encoding is named in `notes`."""
    with reading(path):
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path}: too large for a table (over {_MAX_BYTES // 10**6} MB). Split it.")
        raw = path.read_bytes()
    text = _decode(raw, notes).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text or raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: not a text table. Save it as CSV, TSV or xlsx.")
    if not text.strip():
        raise InputError(f"{path}: the file is empty. Copy or export it again.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(raw: bytes, notes: list[str]) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding, "replace")
    for zeros, encoding in ((raw[1:400:2], "utf-16-le"), (raw[0:400:2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros):
            return raw.decode(encoding, "replace")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

    # A few accents cannot tell code pages apart, so the most common one wins unless it reads as rubbish.
    matches = from_bytes(raw, cp_isolation=_CODE_PAGES)
    western = any("cp1252" in match.could_be_from_charset for match in matches)
    best = matches.best()
    encoding = best.encoding if best and not western else "cp1252"
    notes.append(f"The table is not UTF-8 and was read as {encoding}; check any accented text.")
    return raw.decode(encoding, "replace")


def split_text(path: Path, text: str) -> Sheet:
    """Split on the separator that most lines agree on, leaving out empty rows."""
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return Sheet(_split(path, "\n" + text[declared.end() :], declared[1]), declared[1])
    sample = text[:20000]
    # A comma is the last resort, since it may be a decimal mark.
    for separator in "\t;|,":
        rows = _split(path, sample, separator)
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        needed = min(len(rows), 2)
        if widths and (widths.total() >= len(rows) / 2 or max(widths.values()) >= needed):
            return Sheet(_split(path, text, separator), separator)
    lines = enumerate(text.split("\n"), start=1)
    return Sheet([Row(number, re.split(r" {2,}", line.strip())) for number, line in lines if line.strip()])


def _split(path: Path, text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{path}: line {reader.line_num}: {error}. Check its quotation marks.") from error
    return [row for row in rows if any(row.cells)]


def read_workbook(path: Path) -> list[Sheet]:
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it cannot keep; only values matter here.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = []
            for page in book.worksheets:
                page.reset_dimensions()
                numbered = enumerate(page.iter_rows(values_only=True), start=1)
                rows = [Row(number, [_cell_text(value) for value in values]) for number, values in numbered]
                sheets.append(Sheet([row for row in rows if any(row.cells)], name=page.title))
            return sheets
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(
            f"{path}: not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from error


def _cell_text(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else str(value).strip()
