"""Striking the words of a header's identifying fields, and dates, from free text."""

import re
import unicodedata
from collections.abc import Iterable

from ecg_review.recording.annotation import names_seizure
from ecg_review.recording.edf.header import MONTHS

_STRUCK = "X"
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*"
_DATE = re.compile(
    rf"(?<!\d)(\d{{4}}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{{4}}|\d\d?/\d\d?/\d\d"
    rf"|\d\d?[-/. ]{_MONTH}[-/. ]\d\d(\d\d)?|{_MONTH} \d\d?,? \d{{4}})(?![\d:])",
    re.IGNORECASE,
)
_WORD = re.compile(r"[^\W_]+")
_LETTERS_OR_DIGITS = re.compile(r"[^\W\d_]+|\d+")
_UNSPACED_SCRIPT = re.compile(r"[\u3040-\u9fff\uac00-\ud7af]+")
# Headers hold these as well as names, and annotations need them.
_COMMON = {
    *("startdate", "patient", "name", "male", "female", "unknown", "recording", "eeg", "ecg", "ekg", "psg"),
    *("no", "not", "of", "the", "and", "on", "in", "at", "to", "left", "right", "sleep", "video", "test"),
    *("onset", "start", "end", "focal", "review"),
}


class Scrubber:
    def __init__(self, identifiers: Iterable[str]) -> None:
        fields = _DATE.sub(" ", unicodedata.normalize("NFKC", " ".join(identifiers)))
        words = {*_WORD.findall(fields), *_LETTERS_OR_DIGITS.findall(fields)}
        telling = [word for word in words if len(word) >= (4 if word.isdecimal() else 2)]
        telling = [word for word in telling if word.lower() not in _COMMON and not names_seizure(word)]
        self._spellings = {spelling for word in telling for spelling in _spellings(word)}
        # A code such as P-07 is made of parts that are each too short to strike alone.
        codes = [word for word in fields.split() if len(word) > 2 and re.search(r"\d", word)]
        self._phrases = [rf"(?<![^\W_]){re.escape(code)}(?![^\W_])" for code in codes]
        self._phrases += _UNSPACED_SCRIPT.findall(fields)

    def scrub(self, text: str) -> str:
        text = _DATE.sub(_STRUCK, unicodedata.normalize("NFC", text))
        for phrase in self._phrases:
            text = re.sub(phrase, _STRUCK, text, flags=re.IGNORECASE)
        return _LETTERS_OR_DIGITS.sub(self._strike, _WORD.sub(self._strike, text))

    def _strike(self, found: re.Match[str]) -> str:
        # "BetaZed" and "Zeds" (a possessive without its apostrophe) give the name away as well.
        parts = re.split(r"(?<=[a-z])(?=[A-Z])", found[0])
        forms = [found[0], *parts, found[0].removesuffix("s") if len(found[0]) > 4 else ""]
        return _STRUCK if any(_spellings(form) & self._spellings for form in forms) else found[0]


def _spellings(word: str) -> set[str]:
    """A header is ASCII, so the Müsli of an annotation is its Musli or Muesli."""
    lower = word.casefold()
    spelled_out = lower.translate({ord("ä"): "ae", ord("ö"): "oe", ord("ü"): "ue", ord("ø"): "oe"})
    return {
        "".join(each for each in unicodedata.normalize("NFKD", form) if not unicodedata.combining(each))
        for form in (lower.replace("ø", "o").replace("ł", "l"), spelled_out)
    }
