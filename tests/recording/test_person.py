from datetime import date

import pytest

from ecg_review.recording.edf.patient import edf_person
from ecg_review.recording.person import Person


@pytest.mark.parametrize(
    ("field", "person"),
    [
        ("MCH-07 F 02-MAY-1951 Alfa_Zed more", Person("Alfa Zed", "MCH-07", date(1951, 5, 2), "female")),
        ("X X X X", Person()),
        ("-1 X 30-DEC-1899 No_Name", Person()),
        ("X M 31-FEB-1951 X,X", Person(sex="male")),
        ("Alfa Zed, ward 4", Person("Alfa Zed, ward 4")),
    ],
)
def test_an_edf_header_names_its_patient_without_placeholders(field, person):
    assert edf_person(field) == person
    assert bool(edf_person(field)) == (person != Person())


def test_a_traceback_cannot_show_who_it_is():
    person = edf_person("MCH-07 F 02-MAY-1951 Alfa_Zed")
    assert not any(part in f"{person} {person!r}" for part in ("Zed", "MCH", "1951"))
