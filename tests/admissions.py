"""Files of one simulated person, cut from one signal."""

from datetime import datetime, timedelta

import numpy as np

from ecg_review.recording import open_recording
from tests.recording.make import Signal, make_edf

BEGAN = datetime(2024, 3, 4, 23, 50)
ALFA = "77123 F 02-MAY-1951 Alfa_Zed"


def write_part(
    path, source, start, stop, at=None, patient=ALFA, kinds=("ecg", "eeg"), step=1, label=None, began=BEGAN
):
    """Whole seconds of the source, as a plain EDF that starts `at` seconds after `began`."""
    whole = open_recording(source)
    signals = []
    for index, channel in enumerate(whole.channels):
        if channel.kind in kinds:
            values = np.nan_to_num(whole.read(index, start, stop)[::step]) * (
                1000 if channel.unit == "mV" else 1
            )
            signals.append(
                Signal(
                    label or channel.label,
                    int(channel.rate) // step,
                    values=np.rint(values).clip(-32768, 32767),
                )
            )
    moment = began + timedelta(seconds=start if at is None else at)
    path.parent.mkdir(parents=True, exist_ok=True)
    return make_edf(
        path, signals, stop - start, patient=patient, date=f"{moment:%d.%m.%y}", time=f"{moment:%H.%M.%S}"
    )


def write_week(folder, source):
    """Seven nights of the same ten simulated minutes, with a seizure at 200 s."""
    for night in range(7):
        write_part(folder / f"night{night + 1}.edf", source, night, 480 + night, at=night * 86400)
    return folder
