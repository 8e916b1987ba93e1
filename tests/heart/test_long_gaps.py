import numpy as np
import pytest

from ecg_review import open_recording
from ecg_review.heart.measure import measure_heart
from ecg_review.recording.edf.writer import EdfLayout, EdfWriter

DAYS_S = 90 * 86400


def test_a_gap_of_months_is_skipped_and_the_beats_after_it_keep_their_times(
    simulated_edf, tmp_path, monkeypatch
):
    source = open_recording(simulated_edf)
    lead = source.indices("ecg")[0]
    with (tmp_path / "gap.edf").open("wb") as file:
        writer = EdfWriter(
            file, EdfLayout((source.signals[lead],), source.header.record_duration, discontinuous=True)
        )
        for onset in (None, DAYS_S):
            writer.append([source.read(lead, 0, 60)], onset)
    recording, lengths = open_recording(tmp_path / "gap.edf"), []
    read = recording.read_samples
    monkeypatch.setattr(
        recording,
        "read_samples",
        lambda rows, first, last: lengths.append(last - first) or read(rows, first, last),
    )
    heart = measure_heart(recording)
    before, after = np.split(heart.beats, 2)
    assert len(before) > 50
    assert after - DAYS_S == pytest.approx(before, abs=1e-5)
    assert (heart.absent, heart.noisy) == ([(60, DAYS_S)], [])
    assert sum(lengths) < 600 * source.channels[lead].rate
