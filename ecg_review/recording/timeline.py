"""The little that an event table needs to know of the recording it is placed on."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Timeline:
    file_name: str
    duration: float
    start: datetime | None
    start_date_known: bool
