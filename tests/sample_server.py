"""A server on the loopback interface that holds made-up records in szdb's layout."""

import hashlib
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import numpy as np

SAMPLES = np.random.default_rng(0).integers(-2000, 2000, 200 * 90 - 2).astype("<i2")


def publish(files):
    sums = "".join(f"{hashlib.sha256(content).hexdigest()} {name}\n" for name, content in files.items())
    files["SHA256SUMS.txt"] = sums.encode()


@contextmanager
def serving():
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
