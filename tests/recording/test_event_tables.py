from dataclasses import replace
from datetime import datetime

import pytest

from ecg_review.errors import InputError
from tests.recording.make import NIGHT, events_of, seizures

# The recording runs from 23:30 to 00:30. Each table holds these two seizures.
WANTED = [(910, 50), (1785, 90)]
TABLES = {
    "szcore": "onset\tduration\teventType\tdateTime\n910.00\t50.00\tsz\tn/a\n"
    "1785.00\t90.00\tsz_foc_ia\tn/a\n",
    "bids": "onset\tduration\tsample\ttrial_type\n5\tn/a\t1\tblink\n910\t50\t2\tseizure\n"
    "1785\t90\t3\tseizure\n",
    "capitals": "ONSET,DURATION,TYPE\n910,50,SEIZURE\n1200,9,NO SEIZURE\n1785,90,SZ\n",
    "decimal commas": "Start;End;Event\n910,0;960,0;Seizure\n1785,00;1875,00;Seizure\n",
    "thousands": 'Start,Duration,Event\n910.0,50.0,Seizure\n"1,785.0",90.0,Seizure\n',
    "titles": "Ward 4, start of week\nFile name: night.edf\n\nStart;End;Type\n\n910;960;SZ\n;;\n1785;1875;SZ",
    "declared separator": "sep=;\nonset;duration;type\n910;50;sz\n1785;90;sz\n",
    "semicolons in notes": "onset,duration,type,note\n910,50,sz,pale; stiff\n1785,90,sz,red; limp\n",
    "comma in a note": "onset,duration,type,note\n910,50,sz,pale, stiff\n1785,90,sz,\n",
    "markdown": "```\n| Start | End | Type |\n|---|---|---|\n| 910 | 960 | sz |\n| 1785 | 1875 | sz |\n```\n",
    "aligned": "Start time   End time   Type\n23:45:10     23:46:00   focal sz\n23:59:45     00:01:15   sz\n",
    "spaces": "onset duration type\n910 50 seizure\n1000 5 no seizure\n1785 90 focal seizure\n",
    "elapsed": "Elapsed time,End,Type\n0:15:10,0:16:00,sz\n0:29:45,0:31:15,sz\n",
    "minutes and seconds": "Start (mm:ss),Duration,Type\n15:10,0:50,sz\n29:45,1:30,sz\n",
    "clock past midnight": "Start,End,Type\n23:45:10,23:46:00,sz\n23:59:45,00:01:15,sz\n",
    "dotted clock": "Beginn;Ende;Ereignis\n23.45.10;23.46.00;Anfall\n23.59.45;00.01.15;Anfall\n",
    "twelve hours": "Time,Duration,Type\n11:45:10 PM,50 s,sz\n11:59:45 pm,1 min 30 s,sz\n",
    "iso": "Onset,Duration,Annotation\n2020-03-14T23:45:10.000,50,sz\n2020-03-14T23:59:45,90,sz\n",
    "american": "Date,Time,Duration,Type\n3/14/2020,23:45:10,50,sz\n3/14/20,23:59:45,90,sz\n",
    "month name": 'Start,Duration,Type\n"Mar 14, 2020 11:45:10 PM",50,sz\n14-Mar-2020 23:59:45,90,sz\n',
    "end dates": "Start date,Start time,End date,End time\n14/03/2020,23:45:10,14/03/2020,23:46:00\n"
    "14/03/2020,23:59:45,15/03/2020,00:01:15\n",
    "day numbers": "Start,End,Type\nd1 23:45:10,d1 23:46:00,sz\nDay 1 23:59:45,D2 00:01:15,sz\n",
    "serial dates": "Date,Time,Duration\n43904,23:45:10,50\n43904,23:59:45,90\n",
    "serial times": "Start,Duration\n43904.98969907407,50\n43904.99982638889,90\n",
    "milliseconds": "onset_ms,duration_ms,label\n910000,50000,sz\n1785000,90000,sz\n",
    "units row": "Start,Duration,Type\n(ms),(s),\n910000,50,sz\n1785000,90,sz\n",
    "relative to": "Time relative to start,Length,Type\n00:15:10,50,sz\n00:29:45,90,sz\n",
    "two ways": "Start (clock),Start (s),Start (samples),Duration\n23:45,910,1,50\n23:59,1785,2,90\n",
    "eeg and clinical": "Clinical onset,EEG onset,Clinical end,EEG end\n915,910,970,960\n"
    "1790,1785,1880,1875\n",
    "numbered": "No,Start,End,Type\n#1,910,960,sz\n#2,1785,1875,sz\n# checked twice\n",
    "type and event": "Start,End,Type,Event\n910,960,focal,Seizure\n1000,1010,muscle,Artefact\n"
    "1785,1875,,Seizure",
    "comment type": "Type,Description,Onset,Length\nComment,SZ,910,50\nStimulus,S 1,920,0\n"
    "Comment,SZ,1785,90\n",
    "unknown heading": "Start,End,Verdict\n910,960,seizure\n1000,1010,no seizure\n1785,1875,seizure\n",
    "only notes": "Start,End,Notes\n910,960,seizure\n1000,1010,eating\n1785,1875,seizure\n",
    "yes and no": "Start,End,Seizure?\n910,960,Yes\n1000,1010,no\n1785,1875,Y\n",
    "one and zero": "start,end,is_seizure\n910,960,1\n1000,1010,0\n1785,1875,1\n",
    "seizure numbers": "Seizure,Start,End,Type\n1,910,960,focal\n2,1785,1875,unknown\n",
    "seizure types": "Start,End,Seizure type\n910,960,hypermotor\n1000,1010,artefact\n"
    "1100,1110,none\n1785,1875,\n",
    "diary": "Start,End,Seizure type,Event\n910,960,tonic-clonic,Seizure\n"
    "1000,1010,,Eating\n1785,1875,,Seizure",
    "titled types": "Seizure log\nStart,End,Type\n910,960,focal\n1785,1875,absence\n",
    "markers": "Time,Event\n910,Seizure start\n960,Seizure end\n1785,SZ onset\n1875,SZ offset\n",
    "how it ended": "Start,End,Type\n910,960,Seizure stopped by itself\n1785,1875,sz\n",
    "files": "File,Start,End\nday.edf,5,9\nC:\\eeg\\NIGHT.EDF,910,960\nnight,1785,1875\nnight2.edf,7,9\n",
    "merged files": "File,Start,End\nday.edf,5,9\n,20,30\nnight.edf,910,960\n,1785,1875\n",
    "patients": "Patient,Start,End\nday,5,9\nnight,910,960\nnight,1785,1875\n",
    "no heading, durations": "910,50,Seizure\n1785,90,Seizure\n",
    "no heading, ends": "23:45:10\t23:46:00\tseizure\n23:59:45\t00:01:15\tseizure\n",
    "full width": "onset,duration,type\n９１０．０,５０,ＳＺ\n1785,90,sz\n",
    "unsorted": "onset,duration,type\n1785,90,sz\nonset,duration,type\n910,50,sz\n",
    "mne text": "# MNE-Annotations\n# onset, duration, description\n910.0,50.0,sz\n1785.0,90.0,sz\n",
    "chb-mit": "File Name: night.edf\nFile Start Time: 23:30:00\nNumber of Seizures in File: 2\n"
    "Seizure 1 Start Time: 910 seconds\nSeizure 1 End Time:  960 seconds\n"
    "Seizure 2 Start Time: 1785 seconds\n"
    "Seizure 2 End Time: 1875 seconds\n\nFile Name: day.edf\nSeizure Start Time: 5 seconds\n",
    "siena": "File name: night.edf\nRegistration start time: 23.30.00\n"
    "Seizure start time: 23.45.15 (CLINICAL ONSET); 23.45.10 (ELECTRIC ONSET)\nSeizure end time: 23.46.00\n"
    "Seizure n 2\nSeizure start time: 23:59:45\nSeizure end time: 00.01.15\n",
}


@pytest.mark.parametrize("name", TABLES)
def test_tables_as_people_save_them_give_the_same_seizures(tmp_path, name):
    events = events_of(tmp_path, TABLES[name])
    assert (seizures(events.annotations), events.problems) == (WANTED, [])


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_any_common_encoding_and_line_end(tmp_path, encoding, newline):
    text = "Début;Durée;Type\n910;50;Crise généralisée\n".replace("\n", newline)
    (found,) = events_of(tmp_path, text.encode(encoding)).annotations
    assert (found.onset, found.duration, found.text) == (910, 50, "Crise généralisée")


def test_a_guessed_encoding_is_named(tmp_path):
    assert "cp1252" in events_of(tmp_path, "onset,type\n1,sz é\n".encode("cp1252")).notes[0]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("4000,4010,sz", "outside the recording"),
        ("-5,10,sz", "outside the recording"),
        ("100,90,sz", "ends before it starts"),
        ("about 100,110,sz", "'… 100', is not a time"),
        ("#N/A,110,sz", "no onset"),
        ("#REF!,110,sz", "is not a time"),
        ("Alfa Zed,,", "its onset, text, is not a time"),
        ("100,110,Alfa Zed seizure?", "ambiguous"),
        ("100,110,focal", "ambiguous"),
        ("100,110,", "ambiguous"),
    ],
)
def test_a_row_that_gives_no_seizure_is_named_without_its_words(tmp_path, row, problem):
    events = events_of(tmp_path, f"start,end,type\n910,960,sz\n{row}\n")
    assert seizures(events.annotations) == [(910, 50)]
    (named,) = events.problems
    assert named.startswith("Line 3")
    assert problem in named
    assert "Zed" not in named


def test_a_seizure_that_outlasts_the_recording_is_cut_and_named(tmp_path):
    events = events_of(tmp_path, "start,end,type\n3590,3700,sz\n")
    assert seizures(events.annotations) == [(3590, 10)]
    assert "100 s after" in events.problems[0]


def test_a_seizure_in_the_remarks_of_another_event_is_named(tmp_path):
    events = events_of(tmp_path, "start,type,note\n5,sz,\n100,button,seizure with chewing\n")
    assert (seizures(events.annotations), len(events.problems)) == ([(5, 0)], 1)


def test_an_end_and_a_duration_must_agree_as_far_as_they_are_rounded(tmp_path):
    events = events_of(tmp_path, "start,end,duration (min)\n910,960,0.8\n1000,1010,5\n")
    assert seizures(events.annotations) == [(910, 50)]
    assert "disagree" in events.problems[0]


def test_a_duration_in_hours_and_minutes_follows_its_heading(tmp_path):
    assert seizures(events_of(tmp_path, "start,duration (hh:mm)\n5,0:02\n").annotations) == [(5, 120)]


def test_a_duration_whose_unit_is_left_open_is_named(tmp_path):
    assert "no unit" in events_of(tmp_path, "start (min),duration\n5,2\n").problems[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("start,type\n00:10:00,sz\n", "time of day or the time since"),
        ('start,type\n"1,234",sz\n', "decimal comma or a thousands"),
        ("start,duration,type\n910,5,50,sz\n", "more cells than the heading"),
        ("Video onset,Nurse onset\n1,2\n", "could each be the onset"),
        ("onset (samples),type\n5,sz\n", "counts samples"),
        ("100,150,seizure\n", "durations or ends"),
        ("Patient,Start\nAlfa Zed,5\nBeta Zed,9\n", "2 patients"),
        ("File,Start\nAlfa Zed.edf,5\n", "but not night.edf"),
        ("File name: Zed.edf\nSeizure start time: 5 seconds\n", "but not night.edf"),
        ("start,type\n9000,sz\n", "no event fits"),
        ('start,type\n5,"sz\n9,sz\n', "line 2 opens a quotation"),
        ("name,age\nAlfa Zed,41\nBeta Zed,43\n", "no column of onsets"),
        ("\n \n", "empty"),
        (b"\xd0\xcf\x11\xe0\0\0", "old or password-protected"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
    ],
)
def test_what_cannot_be_read_safely_is_refused_with_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"events.csv: .*{cause}") as caught:
        events_of(tmp_path, content)
    assert "Zed" not in str(caught.value)


@pytest.mark.parametrize(("times", "onset"), [("clock", 2400), ("elapsed", 600)])
def test_the_user_settles_an_ambiguous_time(tmp_path, times, onset):
    assert events_of(tmp_path, "start,type\n00:10:00,sz\n", times=times).annotations[0].onset == onset


def test_a_time_of_day_needs_its_date_in_a_recording_of_several_days(tmp_path):
    week = replace(NIGHT, duration=7 * 86400)
    with pytest.raises(InputError, match="several days"):
        events_of(tmp_path, "clock time,type\n03:00:00,sz\n", week)
    events = events_of(tmp_path, "date,time,type\n16.03.2020,03:00:00,sz\n", week)
    assert seizures(events.annotations) == [(27.5 * 3600, 0)]


def test_a_date_that_fits_both_ways_round_is_ambiguous(tmp_path):
    season = replace(NIGHT, duration=90 * 86400)
    with pytest.raises(InputError, match="day first or month first"):
        events_of(tmp_path, "date,time\n04/05/2020,03:00:00\n", season)


def test_a_time_of_day_needs_the_recordings_start(tmp_path):
    with pytest.raises(InputError, match="start time is unknown"):
        events_of(tmp_path, "clock time\n23:45:00\n", replace(NIGHT, start=None))


def test_the_second_in_which_the_recording_began_is_inside_it(tmp_path):
    timeline = replace(NIGHT, start=datetime(2020, 3, 14, 23, 30, 0, 400_000))
    assert seizures(events_of(tmp_path, "start,end\n23:30:00,23:30:10\n", timeline).annotations) == [(0, 9.6)]


def test_a_mistyped_time_of_day_is_not_read_as_a_fraction_of_a_minute(tmp_path):
    with pytest.raises(InputError, match="is not a time"):
        events_of(tmp_path, "clock time\n23:45.10\n")


def test_a_list_that_times_fewer_seizures_than_it_announces_is_named(tmp_path):
    events = events_of(tmp_path, TABLES["chb-mit"].replace("Seizure 2 Start", "Siezure 2 Start"))
    assert seizures(events.annotations) == WANTED[:1]
    assert "has no start" in events.problems[0]
    assert "announces 2 seizures" in events.problems[1]


def test_a_list_that_starts_the_recording_at_another_time_is_named(tmp_path):
    assert "23.20.00" in events_of(tmp_path, TABLES["siena"].replace("23.30.00", "23.20.00")).problems[0]


def test_a_table_without_any_seizure_says_so(tmp_path):
    assert events_of(tmp_path, "onset,label\n5,1\n").notes == ["No row is labelled as a seizure."]
