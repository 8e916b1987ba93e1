import shutil
import sqlite3
from contextlib import closing

import pytest

from ecg_review.recording.simulation import Scenario, write_simulated
from tests.support import command

WRITERS = {"detect": "out.tsv", "export": "out.edf", "export ": "out.tsv", "report": "out.pdf"}


@pytest.mark.parametrize(("name", "target"), WRITERS.items())
def test_a_command_replaces_its_own_output_and_anything_else_only_by_force(
    capsys, paused_edf, night, tmp_path, name, target
):
    target, words = tmp_path / target, (name.strip(), paused_edf, "-o", tmp_path / target)
    with closing(sqlite3.connect(tmp_path / "other.db")) as connection:
        connection.execute("CREATE TABLE kept (text)")
    write_simulated(tmp_path / "other.edf", Scenario(duration=5))
    for stranger in (tmp_path / "other.edf", night, tmp_path / "night_events.tsv", tmp_path / "other.db"):
        shutil.copyfile(stranger, target)
        status, _, error = command(capsys, *words)
        assert (status, "--force" in error, target.read_bytes() == stranger.read_bytes()) == (2, True, True)
    assert command(capsys, *words, "--force")[0] == 0
    assert target.read_bytes() != stranger.read_bytes()
    assert command(capsys, *words)[0] == 0
    assert not list(tmp_path.glob(".*part*"))


def test_an_export_replaces_an_earlier_clip_or_the_same_one_from_another_workspace(
    capsys, paused_edf, tmp_path, home
):
    words = ("export", paused_edf, "-o", tmp_path / "clip.edf", "--stop")
    assert [command(capsys, *words, stop)[0] for stop in (20, 30)] == [0, 0]
    shutil.rmtree(home)
    assert [command(capsys, *words, stop)[0] for stop in (20, 30)] == [2, 0]


@pytest.mark.parametrize("name", ["workspace.sqlite", "beats.sqlite", "backup.sqlite"])
def test_the_workspaces_files_are_never_replaced(capsys, night, home, tmp_path, name):
    command(capsys, "judge", night, "--patient", "p", "--done")
    (tmp_path / "link").hardlink_to(home / name)
    before = (home / name).read_bytes()
    for target in (home / name, home / ".." / home.name / name, tmp_path / "link"):
        for words in (("detect", night), ("workspace", "export", "p")):
            status, _, error = command(capsys, *words, "-o", target, "--force")
            assert (status, "belongs to the workspace" in error) == (2, True)
    assert (home / name).read_bytes() == before
