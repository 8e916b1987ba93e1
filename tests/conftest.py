import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    folder = os.environ.get("ECG_REVIEW_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the public recordings: set ECG_REVIEW_DATA to their folder")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's workspace."""
    monkeypatch.setenv("ECG_REVIEW_HOME", str(tmp_path / "workspace"))
    return tmp_path / "workspace"
