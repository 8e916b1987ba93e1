import pytest

from ecg_review import open_recording
from ecg_review.detectors.registry import shipped_model
from ecg_review.heart.measure import measure_heart
from tests.live.rig import LSL_ON_LOOPBACK


@pytest.fixture(scope="session")
def expected(simulated_edf):
    """The times of the alarms that the simulated recording gives as a file."""
    return [alarm.time for alarm in shipped_model().alarms(measure_heart(open_recording(simulated_edf)))]


@pytest.fixture(scope="session")
def sz01(data):
    path = data / "szdb" / "p1" / "sz01.edf"
    return path, [alarm.time for alarm in shipped_model().alarms(measure_heart(open_recording(path)))]


@pytest.fixture
def pylsl(tmp_path, monkeypatch):
    """liblsl reads its settings once, at first use, and by default it multicasts."""
    (tmp_path / "lsl.cfg").write_text(LSL_ON_LOOPBACK)
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "lsl.cfg"))
    return pytest.importorskip("pylsl")
