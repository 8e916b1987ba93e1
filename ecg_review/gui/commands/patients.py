"""Filing a recording under a patient, and moving or deleting whole patients."""

from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from ecg_review.gui.context import Context
from ecg_review.gui.dialogs.file import choose_file, choose_target
from ecg_review.gui.dialogs.name import NameDialog
from ecg_review.gui.widgets import ask, present
from ecg_review.review import archive
from ecg_review.review.session import Session
from ecg_review.wording import counted

_ARCHIVES = "Patients (*.json)"


class PatientCommands:
    def __init__(self, context: Context, parent: QWidget) -> None:
        self._document, self._workspace, self._parent = context.document, context.document.workspace, parent

    def change_patient(self) -> None:
        def hand_over(session: Session, patient: str) -> str:
            session.hand_over(patient)
            return "The recording and its review are filed under this patient."

        text = (
            "File this recording, with its verdicts, under a patient. A patient's recordings teach one model."
        )
        dialog = NameDialog(
            self._parent, "Patient", text, self._document.current.patient, self._workspace.patients()
        )
        dialog.named.connect(lambda name: self._document.apply(partial(hand_over, patient=name)))
        present(dialog)

    def change_reviewer(self) -> None:
        def sign(session: Session, name: str) -> str:
            session.workspace.save_preferences({"reviewer": name})
            session.log.reviewer = name
            return f"Edits are now signed {name}."

        dialog = NameDialog(
            self._parent,
            "Reviewer",
            "The name under which edits are logged.",
            self._document.current.log.reviewer,
        )
        dialog.named.connect(lambda name: self._document.apply(partial(sign, name=name)))
        present(dialog)

    def export(self) -> None:
        patient = self._document.current.patient

        def start(target: Path) -> None:
            self._document.run_errand(
                "Exporting the patient",
                lambda _: archive.export_patient(self._workspace, patient, target),
                lambda _: self._document.told.emit(
                    f"Wrote {target.name}. The recordings themselves are not in it."
                ),
            )

        choose_target(self._parent, "Export the patient", Path.cwd() / "patient.json", _ARCHIVES, start)

    def import_(self) -> None:
        def done(patient: str) -> None:
            self._document.told.emit(
                f"Imported the patient {patient}. Open their recordings from wherever they are now."
            )
            self._document.changed.emit()

        def start(path: Path) -> None:
            self._document.run_errand(
                "Importing", lambda _: archive.import_patient(self._workspace, path), done
            )

        choose_file(self._parent, "Import a patient", Path.cwd(), _ARCHIVES, start)

    def delete(self) -> None:
        session = self._document.current

        def done(_: object) -> None:
            self._document.changed.emit()
            self._document.told.emit("The patient was deleted.")

        def start() -> None:
            self._document.show(None)
            self._document.run_errand(
                "Deleting", lambda _: archive.delete_patient(self._workspace, session.patient), done
            )

        text = (
            f"Delete the patient {session.patient}, with {counted(len(session.log.entries), 'edit')} and "
            "their models? This cannot be undone. Their recordings' files stay."
        )
        ask(self._parent, text, "Delete", start, is_default=False)
