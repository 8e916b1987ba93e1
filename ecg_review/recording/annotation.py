"""An annotation, and whether its text means a seizure."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

_SEIZURE = re.compile(
    r"\b(seizures?|seiz|szs?|(fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz|ictal|gtcs?|fbtcs?|convulsions?"
    r"|tonic clonic|status epilepticus|(krampf)?anfall|aanval|crises?|crisis?)\b"
)
_DENIED = re.compile(
    r"\b(no|not|non|without|never|false|pseudo|rejected|kein|keine|geen|pas de|sin|pre|post|inter)"
    r"( (an?|the|eeg|clinical|electrographic|epileptic|evidence|signs?|of|clear|obvious|definite|further))* $"
)
_SOMETHING_ELSE = re.compile(
    r"\b(seizures?|sz) (free|button|medication|precautions?|none|no$)"
    r"|\b(non ?epileptic|not epileptic|psychogenic|pnes|dissociative|anti seizure|history of)\b"
)
_DOUBTED = re.compile(r"\?|\b(possibl[ey]|probabl[ey]|maybe|suspected|query|rule out|r/o|unsure|like)\b")
_END = re.compile(r"\b(ends?|ended|ende|offset|stops?|stopped|off|over|fin)( \d+)?$|^(end|ende|fin)\b")


@dataclass(frozen=True)
class Annotation:
    onset: float
    duration: float
    text: str
    is_seizure: bool

    @property
    def end(self) -> float:
        return self.onset + self.duration


def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z0-9])|(?<=[A-Z])(?=[0-9])", " ", text)
    return " ".join(re.sub(r"[-_–:#()]", " ", spaced).lower().split())


def is_denied(text: str) -> bool:
    """Whether the text says that something is not a seizure."""
    words = _words(text)
    mentions = [found.start() for found in _SEIZURE.finditer(words)]
    denied = bool(mentions) and bool(_DENIED.search(words[: mentions[0]]))
    return denied or bool(_SOMETHING_ELSE.search(words))


def _mentions_seizure(text: str) -> bool:
    return bool(_SEIZURE.search(_words(text))) and not is_denied(text)


def is_doubtful(text: str) -> bool:
    """Whether the text only wonders about a seizure, as "seizure?" does."""
    return _mentions_seizure(text) and bool(_DOUBTED.search(_words(text)))


def _marks_end(text: str) -> bool:
    return _mentions_seizure(text) and bool(_END.search(_words(text)))


def means_seizure(text: str) -> bool:
    return _mentions_seizure(text) and not is_doubtful(text) and not _marks_end(text)


def make_annotation(onset: float, duration: float, text: str) -> Annotation:
    return Annotation(onset, duration, text, means_seizure(text))


def in_order(annotations: Iterable[Annotation]) -> tuple[Annotation, ...]:
    """Sort by onset. A seizure marked by two instants ("Seizure onset", "Seizure end") gets its length."""
    ordered = sorted(annotations, key=lambda annotation: annotation.onset)
    unended = None
    for index, annotation in enumerate(ordered):
        if annotation.is_seizure:
            unended = index if annotation.duration == 0 else None
        elif unended is not None and _marks_end(annotation.text):
            ordered[unended] = replace(ordered[unended], duration=annotation.onset - ordered[unended].onset)
            unended = None
    return tuple(ordered)
