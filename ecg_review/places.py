"""Where the user's own data is kept."""

import os
from pathlib import Path

import platformdirs


def workspace_folder() -> Path:
    """The folder may not exist yet."""
    chosen = os.environ.get("ECG_REVIEW_HOME")
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("ecg-review", appauthor=False)
