"""Look after the workspace: the user's data folder, or ECG_REVIEW_HOME."""

import argparse
from pathlib import Path

from ecg_review.cli.output import Output, add_output, is_json_of
from ecg_review.cli.terminal import deliver, remark
from ecg_review.errors import InputError
from ecg_review.places import workspace_folder
from ecg_review.review import archive
from ecg_review.review.store.backup import restore
from ecg_review.review.store.workspace import Workspace


def add_arguments(parser: argparse.ArgumentParser) -> None:
    jobs = parser.add_subparsers(dest="job", required=True, metavar="JOB")
    jobs.add_parser("list", help="print the patients' IDs")
    export = jobs.add_parser("export", help="write a patient's log, models and beats as one file")
    export.add_argument("patient", metavar="ID")
    add_output(export, "JSON", "the file to write", required=True)
    import_ = jobs.add_parser("import", help="add an exported patient, and print their ID")
    import_.add_argument("file", metavar="JSON", type=Path)
    import_.add_argument("--patient", metavar="ID", help="default: the ID they had, numbered if it is taken")
    delete = jobs.add_parser("delete", help="delete a patient for good; their recordings' files stay")
    delete.add_argument("patient", metavar="ID")
    delete.add_argument("--yes", action="store_true", help="confirm")
    jobs.add_parser("restore", help="set a damaged workspace aside and go back to its automatic backup")


def run(arguments: argparse.Namespace) -> None:
    if arguments.job == "restore":
        deliver(restore(workspace_folder()) + "\n")
        return
    workspace = Workspace()
    if arguments.job == "list":
        remark(f"Workspace: {workspace.folder}")
        deliver("".join(f"{patient}\n" for patient in workspace.patients()))
    elif arguments.job == "export":
        with Output(arguments, "workspace export", is_json_of(archive.FORMAT)).place() as target:
            archive.export_patient(workspace, arguments.patient, target)
    elif arguments.job == "import":
        deliver(archive.import_patient(workspace, arguments.file, arguments.patient) + "\n")
    elif arguments.yes:
        archive.delete_patient(workspace, arguments.patient)
    else:
        raise InputError("Deleting a patient cannot be undone. Add --yes to go ahead.")
