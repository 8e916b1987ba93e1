"""Keeping only text that is known to be safe. No list of names could ever be complete."""

import re
from dataclasses import replace

from ecg_review.recording import Channel
from ecg_review.recording.annotation import Annotation
from ecg_review.recording.channel import electrode_name, electrodes
from ecg_review.recording.edf.header import EdfSignal
from ecg_review.recording.person import Person
from ecg_review.recording.seizure_types import seizure_types
from ecg_review.recording.vocabulary import KNOWN_WORDS, plain_words

_WORD = re.compile(r"[^\W_]+")
_SHORT_NUMBER = re.compile(r"[a-z]?\d{1,3}(\.\d+)?(hz|s)?")
_FILTERS = re.compile(r"(?i)\b(HP|LP|N|Notch) ?: ?(DC|\d{1,4}(\.\d{1,4})? ?(Hz|s))")
_UNITS = frozenset(
    ("", "uV", "mV", "nV", "V", "%", "bpm", "ms", "s", "mmHg", "kPa", "degC", "Ohm", "kOhm", "g", "mg")
)


def safe_text(annotation: Annotation, person: Person) -> str:
    """The text if every word of it is known, and else what kind of note it is."""
    if _is_code(annotation.text) or _is_safe(annotation.text, person):
        return annotation.text
    if code := re.match(r"sz(_\w+)*(?=:| |$)", annotation.text):
        return code[0] if _is_code(code[0]) else "sz"
    return "Seizure" if annotation.is_seizure else "Note"


def safe_signal(signal: EdfSignal, channel: Channel, number: int, person: Person) -> EdfSignal:
    label = signal.label
    if not _is_safe(label, person, most_numbers=2):
        site = electrodes(label) if channel.kind == "eeg" else None
        other = site[1] if site and _is_safe(site[1], person) else ""
        label = (
            "-".join(filter(None, (site[0], other)))
            if site
            else f"{channel.kind.upper() if channel.kind != 'other' else 'Channel'} {number}"
        )
    filters = " ".join(found[0] for found in _FILTERS.finditer(signal.prefiltering))
    return replace(
        signal,
        label=label,
        unit=signal.unit if signal.unit in _UNITS else "",
        transducer="",
        prefiltering=filters,
    )


def _is_safe(text: str, person: Person, most_numbers: int = 1) -> bool:
    """One short number cannot be a date. A name that is also a known word is caught by the header."""
    own = {
        word
        for word in _WORD.findall(plain_words(f"{person.name} {person.number}"))
        if len(word) > 1 and not word.isdecimal()
    }
    tokens = [each for each in re.findall(r"\d+\.\d+(?![.\d])|[^\W_]+", text) if not electrode_name(each)]
    unknown = [
        word
        for each in tokens
        for word in ([each.lower()] if each.lower() in KNOWN_WORDS else plain_words(each).split())
        if word in own or word not in KNOWN_WORDS
    ]
    numbers = sum(len(re.findall(r"\d+", word)) for word in unknown)
    return numbers <= most_numbers and all(_SHORT_NUMBER.fullmatch(word) for word in unknown)


def _is_code(text: str) -> bool:
    return text in seizure_types()
