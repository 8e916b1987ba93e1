"""The download, against a server on the loopback interface that holds made-up records."""

import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import numpy as np
import pytest

from ecg_review import open_recording
from ecg_review.cli import main
from ecg_review.progress import Cancelled
from ecg_review.training import download_szdb

SAMPLES = np.random.default_rng(0).integers(-2000, 2000, 200 * 90 - 2).astype("<i2")


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


def publish(files):
    sums = "".join(f"{hashlib.sha256(content).hexdigest()} {name}\n" for name, content in files.items())
    files["SHA256SUMS.txt"] = sums.encode()


@pytest.fixture
def server():
    files, asked = {"times.seize": b"sz01 00:00:10 00:00:30\nsz01 00:01:05 00:01:20\n"}, []
    for name in (f"sz0{number}" for number in range(1, 8)):
        files[f"{name}.hea"] = f"{name} 1 200 {len(SAMPLES)}\n{name}.dat 16 25 12 0 0 0 0 ECG\n".encode()
        files[f"{name}.dat"] = SAMPLES.tobytes()
    publish(files)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path[1:])
            self.send_response(200 if asked[-1] in files else 404)
            self.end_headers()
            self.wfile.write(files.get(asked[-1], b""))

        def log_message(self, *words):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        thread = threading.Thread(target=http.serve_forever, args=[0.01])
        thread.start()
        yield SimpleNamespace(url=f"http://127.0.0.1:{http.server_port}", files=files, asked=asked)
        http.shutdown()
        thread.join()


def test_the_recordings_open_with_their_samples_and_seizures(server, home, capsys):
    assert main(["sample", "szdb", "--url", server.url]) == 0
    output = capsys.readouterr()
    assert output.out.splitlines() == [str(path) for path in sorted(home.rglob("*.edf"))]
    assert len(output.out.splitlines()) == 7
    assert "Al-Aweel" in output.err
    recording = open_recording(output.out.splitlines()[0])
    assert [(each.onset, each.end) for each in recording.seizures] == [(10, 30), (65, 80)]
    assert (recording.channels[0].kind, recording.notes, recording.start_date_known) == ("ecg", [], False)
    assert recording.read(0, 0, 90)[: len(SAMPLES)] == pytest.approx(SAMPLES / 25, abs=1e-6)


def test_a_damaged_file_is_not_kept_and_the_next_run_fetches_only_the_rest(server, home, capsys):
    server.files["sz07.dat"] = SAMPLES[:-1].tobytes()
    assert main(["sample", "szdb", "--url", server.url]) == 2
    assert "sz07.dat: its SHA-256 is not the published one" in capsys.readouterr().err
    assert len([path for path in home.rglob("*") if path.is_file()]) == 6
    server.files["sz07.dat"] = SAMPLES.tobytes()
    server.asked.clear()
    assert main(["sample", "szdb", "--url", server.url]) == 0
    assert [name for name in server.asked if name.endswith(".dat")] == ["sz07.dat"]
    server.asked.clear()
    assert (main(["sample", "szdb", "--url", server.url]), server.asked) == (0, [])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda files: files.pop("sz01.dat"), "sz01.dat: the server answered 404"),
        (lambda files: files.update({"SHA256SUMS.txt": b"<html>Log in</html>"}), "does not list"),
        (
            lambda files: (files.update({"sz01.hea": b"sz01 2 200"}), publish(files)),
            "not as szdb publishes it",
        ),
    ],
)
def test_a_server_with_other_files_is_one_line(server, capsys, change, cause):
    change(server.files)
    assert main(["sample", "szdb", "--url", server.url]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_offline_it_says_so(capsys):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert main(["sample", "szdb", "--url", f"http://127.0.0.1:{closed.getsockname()[1]}"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "may be offline" in line


def test_cancelling_leaves_only_whole_recordings(server, tmp_path):
    def cancel(share):
        if share > 2 / 7:
            raise Cancelled

    with pytest.raises(Cancelled):
        download_szdb(tmp_path / "szdb", cancel, server.url)
    assert sorted(path.name for path in tmp_path.rglob("*.*")) == ["sz01.edf", "sz02.edf"]
