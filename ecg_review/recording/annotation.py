"""An annotation, and whether its text means a seizure."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

NOTE_MARK = "[note] "
"""Opens a text that is no seizure, whatever it goes on to say."""

_WORD = (
    r"(seizures?|seiz|szs?|(fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz|ictal|gtcs?|fbtcs?|fias|convulsions?"
    r"|tonic clonic|status epilepticus|grand mal|petit mal|(complex|simple) partial"
    r"|focal (onset )?(aware|impaired awareness|to bilateral)"
    r"|(krampf)?anf(all|aelle|älle)|aanval(len)?|crises?|crisis?)"
)
_SEIZURE = re.compile(rf"\b{_WORD}\b")
_DENIED = re.compile(
    r"\b(no|not|non|without|never|false|pseudo|rejected|kein|keine|geen|pas de|sin|pre|post|inter"
    r"|negative for|denies|after|before|since|during)"
    r"( (an?|the|any|eeg|clinical|electrographic|epileptic|evidence|signs?|of|for|or|clear|obvious|definite"
    r"|further|new|more|real|true|visible|overt|subclinical|focal|generali[sz]ed|last|epileptischer))* $"
)
_SOMETHING_ELSE = re.compile(
    r"\b(seizures?|sz) (free|button|medication|precautions?|diary|none|(no|false)$"
    r"|(was |is )?(ruled out|excluded|rejected|false alarm|not (confirmed|seen|observed|present)))"
    r"|\b(non ?epileptic|not epileptic|psychogenic|pnes|dissociative|anti seizure|history of)\b"
)
_DOUBTED = re.compile(
    r"\?|\b(possibl[ey]|poss|probabl[ey]|maybe|suspected|suspicious|questionable|query|rule out|r/o|unsure"
    r"|uncertain|unconfirmed|unlikely|like|verdacht)\b"
)
_ENDING = r"(ends?|ended|ende|einde|offset|stop|stops|stopped|fin)"
_END = re.compile(
    rf"\b{_WORD}( (\d+|is|has|activity|eeg|clinical))* ({_ENDING}\b|(off|over)( \d+)?$)"
    rf"|^((eeg|clinical) )?{_ENDING}( (of|the|de|la|eeg|clinical))* {_WORD}|, {_ENDING}$"
)
# What follows one of SzCORE's codes is a remark on that seizure, and cannot unsay it.
_CODED = re.compile(r"sz(_(foc|gen|uo)[\w-]*:?|:) (?!(end|offset|off|stop|no|none)$)")
# Formats that count in samples give a marker the length of one.
_INSTANT_S = 0.05


@dataclass(frozen=True)
class Annotation:
    onset: float
    duration: float
    text: str
    is_seizure: bool
    is_detection: bool = False
    """A program took it for a seizure. That is no evidence of one."""

    @property
    def end(self) -> float:
        return self.onset + self.duration


@lru_cache(maxsize=4096)
def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z0-9])|(?<=[A-Z])(?=[0-9])", " ", unicodedata.normalize("NFKC", text))
    return " ".join(re.sub(r"[-_–‐:=#()\[\]]", " ", spaced).lower().split())


def names_seizure(text: str) -> bool:
    """Whether the text has a word for a seizure, be it to state, doubt or deny one."""
    return bool(_SEIZURE.search(_words(text)))


def is_denied(text: str) -> bool:
    """Whether the text says that something is not a seizure."""
    words = _words(text)
    mentions = [found.start() for found in _SEIZURE.finditer(words)]
    denied = bool(mentions) and bool(_DENIED.search(words[: mentions[0]]))
    return denied or bool(_SOMETHING_ELSE.search(words))


def _mentions_seizure(text: str) -> bool:
    return names_seizure(text) and not is_denied(text) and not text.startswith(NOTE_MARK)


def is_doubtful(text: str) -> bool:
    """Whether the text only wonders about a seizure, as "seizure?" does."""
    return _mentions_seizure(text) and bool(_DOUBTED.search(_words(text))) and not _CODED.match(text)


def marks_end(text: str) -> bool:
    return _mentions_seizure(text) and bool(_END.search(_words(text))) and not _CODED.match(text)


def means_seizure(text: str) -> bool:
    if _CODED.match(text):
        return True
    return _mentions_seizure(text) and not is_doubtful(text) and not marks_end(text)


def make_annotation(onset: float, duration: float, text: str) -> Annotation:
    # "Seizure ended by midazolam" names the seizure if it has a length, and its end if not.
    lasts = duration > 2 and marks_end(text) and not is_doubtful(text)
    return Annotation(onset, duration, text, lasts or means_seizure(text))


def in_order(annotations: Iterable[Annotation]) -> tuple[Annotation, ...]:
    """Sort by onset. A seizure marked by two instants ("Seizure onset", "Seizure end") gets its length."""
    ordered = sorted(annotations, key=lambda annotation: annotation.onset)
    unended = None
    for index, annotation in enumerate(ordered):
        if annotation.is_seizure:
            unended = index if annotation.duration <= _INSTANT_S else None
        elif unended is not None and marks_end(annotation.text):
            ordered[unended] = replace(ordered[unended], duration=annotation.onset - ordered[unended].onset)
            unended = None
    return tuple(ordered)
