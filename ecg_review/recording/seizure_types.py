"""SzCORE's vocabulary of seizure types."""

import json
from functools import cache
from importlib.resources import files

UNTYPED_SEIZURE = "sz"


@cache
def seizure_types() -> dict[str, str]:
    """SzCORE's code for each ILAE seizure type, and a name to show for it."""
    text = files("ecg_review.resources").joinpath("seizure_types.json").read_text("utf-8")
    return dict(json.loads(text))


def seizure_type(text: str) -> str:
    """The code that an annotation's text starts with, or the one for a seizure of no stated type."""
    first = text.partition(" ")[0].rstrip(":").lower()
    return next((code for code in seizure_types() if code.lower() == first), UNTYPED_SEIZURE)
