import numpy as np
import pytest

from ecg_review.eeg.montage import BUILT_IN, Trace, build_montage, default_montage, parse_montage
from ecg_review.eeg.page import Filters, read_page
from ecg_review.errors import InputError
from ecg_review.recording import open_recording
from tests.eeg.signals import TEN_TWENTY, Synthetic, channels_of

LONGITUDINAL, TRANSVERSE, AVERAGE, *_, AS_RECORDED = BUILT_IN
POTENTIALS = {name: float(index**2) for index, name in enumerate([*TEN_TWENTY, "A1", "A2", "Ref"])}


def labels(montage):
    return [trace.label for trace in montage.traces]


def values(pairs, name, **options):
    """What each trace shows, when every electrode holds its own steady potential."""
    voltages = {pair: POTENTIALS[pair.split("-")[0]] - POTENTIALS[pair.split("-")[1]] for pair in pairs}
    recording = Synthetic({pair: lambda times, level=level: level for pair, level in voltages.items()})
    traces = build_montage(name, recording.channels, **options).traces
    page = read_page(recording, traces, 0, 1, Filters(None, None))
    return {trace.label: float(samples.values[0]) for trace, samples in zip(traces, page, strict=True)}


@pytest.mark.parametrize(
    "spelling", ["{}", "EEG {}-REF", "EEG {}-LE", "eeg {}", "{}.", "{}-G2", "{}:A1", "{}-CS2"]
)
@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_labels_match_across_spellings(spelling, case):
    channels = channels_of(["ECG", *(spelling.format(case(name)) for name in TEN_TWENTY)])
    montage = build_montage(default_montage(channels), channels)
    assert (len(montage.traces), montage.missing) == (18, [])
    assert montage.traces[:2] == [Trace("Fp1-F7", 1, (2,), "left", 0), Trace("F7-T3", 2, (3,), "left", 0)]
    assert montage.traces[-1] == Trace("Cz-Pz", 10, (11,), "mid", 4)


def test_the_files_own_naming_is_shown():
    assert labels(build_montage(LONGITUDINAL, channels_of(["F8", "t8", "P8"]))) == ["F8-T8", "T8-P8"]


def test_missing_electrodes_are_listed_and_chains_stay_numbered_in_a_row():
    montage = build_montage(LONGITUDINAL, channels_of(["T3", "T5", "Fz", "Cz"]))
    assert [(trace.label, trace.chain) for trace in montage.traces] == [("T3-T5", 0), ("Fz-Cz", 1)]
    assert "T5-O1" in montage.missing


@pytest.mark.parametrize("name", [LONGITUDINAL, TRANSVERSE])
@pytest.mark.parametrize("reference", ["Ref", "Cz", "A1"])
def test_bipolar_values_do_not_depend_on_the_reference(name, reference):
    shown = values([f"{each}-{reference}" for each in TEN_TWENTY if each != reference], name)
    assert len(shown) == 18
    assert shown == {
        label: POTENTIALS[label.split("-")[0]] - POTENTIALS[label.split("-")[1]] for label in shown
    }


def test_recorded_pairs_are_used_flipped_or_chained():
    shown = values(["Fp1-F7", "F7-T3", "T3-T5"], "Mine", own={"Mine": "Fp1-F7\nT7-F7\nFp1-P7"})
    assert shown == {"Fp1-F7": -1, "T3-F7": 3, "Fp1-T5": -9}


def test_different_references_are_never_subtracted():
    channels = channels_of(["Fp1-A1", "F7-A1", "Fp2-A2", "F8-A2"])
    montage = build_montage(TRANSVERSE, channels)
    assert labels(montage) == ["F7-Fp1", "Fp2-F8"]
    assert "Fp1-Fp2 (different references)" in montage.missing
    assert "Fp2-avg (different references)" in build_montage(AVERAGE, channels).missing


def test_a_channel_between_two_references_joins_them():
    assert values(["Fp1-A1", "Fp2-A2", "A1-A2"], TRANSVERSE) == {"Fp1-Fp2": -POTENTIALS["Fp2"]}


@pytest.mark.parametrize(
    "pairs", [["C3-Ref", "C4-Ref", "Cz-Ref", "A1-Ref"], ["C3-Cz", "C4-Cz"], ["C3-Cz", "C4-C3"]]
)
def test_the_average_is_of_the_scalp_however_it_was_recorded(pairs):
    mean = np.mean([POTENTIALS[name] for name in ("C3", "C4", "Cz")])
    assert values(pairs, AVERAGE) == pytest.approx(
        {f"{name}-avg": POTENTIALS[name] - mean for name in ("C3", "C4", "Cz")}
    )


def test_a_bad_channel_keeps_its_trace_and_stays_out_of_the_average():
    montage = build_montage(AVERAGE, channels_of(["C3", "C4", "Cz", "ECG"]), bad={1})
    assert [(trace.plus, trace.minus) for trace in montage.traces] == [(0, (0, 2)), (1, (0, 2)), (2, (0, 2))]


def test_of_two_channels_with_one_label_the_good_one_is_used():
    assert build_montage(LONGITUDINAL, channels_of(["T8-P8", "T8-P8"]), bad={0}).traces[0].plus == 1


def test_one_channel_has_no_average():
    assert "C3-avg (too few channels to average)" in build_montage(AVERAGE, channels_of(["C3"])).missing


def test_a_numbered_cap_is_not_mistaken_for_ten_twenty():
    channels = channels_of([f"{bank}{number}" for bank in "ABCDEF" for number in range(1, 9)])
    assert (default_montage(channels), build_montage(LONGITUDINAL, channels).traces) == (AS_RECORDED, [])
    assert len(build_montage(AVERAGE, channels).traces) == 48


def test_as_recorded_tidies_labels_and_gives_sides():
    montage = build_montage(AS_RECORDED, channels_of(["EEG FP1-REF", "C4M1", "ECG", "EEG(sec)"]))
    assert [(each.label, each.side) for each in montage.traces] == [
        ("Fp1-Ref", "left"),
        ("C4-M1", "right"),
        ("EEG(sec)", ""),
    ]


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_file_without_eeg_has_no_traces(name):
    assert build_montage(name, channels_of(["ECG"])).traces == []


def test_an_own_montage_has_pairs_averages_labels_and_chains():
    channels = channels_of(["EEG C3-REF", "EEG C4-REF", "ECG1", "ECG2", "EMG chin R-ref"])
    text = "\nc3 – C4\nC4-AVG\n\n\nECG1-ecg2\nemg chin r-ref\nC3\nO1-O2\n"
    montage = build_montage("Mine", channels, own={"Mine": text})
    assert [(each.label, each.plus, each.minus, each.chain) for each in montage.traces] == [
        ("C3-C4", 0, (1,), 0),
        ("C4-avg", 1, (0, 1), 0),
        ("ECG1-ECG2", 2, (3,), 1),
        ("EMG chin R-ref", 4, (), 1),
        ("C3-Ref", 0, (), 1),
    ]
    assert montage.missing == ["O1-O2"]


@pytest.mark.parametrize(
    "line", ["Fp1-", "-F7", "T3-T7", "avg-C3", "Fp1-F7, F7-T3", "Fp1-F7 F7-T3", "Fp1-F7-T3"]
)
def test_a_faulty_line_is_named(line):
    with pytest.raises(InputError, match="Line 3"):
        parse_montage(f"C3-C4\n\n{line}")


def test_an_empty_or_unknown_montage_is_refused():
    with pytest.raises(InputError, match="empty"):
        parse_montage(" \n")
    with pytest.raises(InputError, match="Choose one of"):
        build_montage("Gone", [])


@pytest.mark.parametrize(
    ("name", "default", "count"),
    [
        ("siena/PN00/PN00-1_seizure.edf", LONGITUDINAL, 14),
        ("edf/chbmit__chb01_03_Seizure.edf", LONGITUDINAL, 18),
        ("edf/stagpoint__Female57yrs_07-MAR-2009_00h00m00s_APSG.edf", AS_RECORDED, 8),
    ],
)
def test_public_recordings_get_a_useful_default(data, name, default, count):
    channels = open_recording(data / name).channels
    assert (default_montage(channels), len(build_montage(default, channels).traces)) == (default, count)
