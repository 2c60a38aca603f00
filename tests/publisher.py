"""A stand-in on loopback for the publishers' web servers."""

import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Answer:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    hang: bool = False


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        answers = self.server.answers.get(self.path, [Answer(status=404)])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        if answer.hang:
            self.server.closing.wait(30)
            return
        self.send_response(answer.status)
        for name, value in answer.headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(answer.body)

    def log_message(self, *_):
        pass


@contextmanager
def publisher():
    """`answers` maps a path to its answers in turn; the last one repeats."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
    server.answers, server.requests, server.closing = {}, [], threading.Event()
    server.address = f"http://127.0.0.1:{server.server_port}"
    server.variables = {
        "PENSIONLENS_URL_FED": f"{server.address}/fed.csv",
        "PENSIONLENS_URL_BOE": f"{server.address}/boe.zip",
        "PENSIONLENS_URL_BOE_REAL": f"{server.address}/real.zip",
        "PENSIONLENS_URL_HQM": f"{server.address}/hqm_{{years}}.xls",
        "PENSIONLENS_URL_EIOPA": f"{server.address}/eiopa",
        "NO_PROXY": "127.0.0.1",
    }
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    try:
        yield server
    finally:
        server.closing.set()
        server.shutdown()
        server.server_close()
