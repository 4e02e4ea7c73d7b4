import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from bank import TODAY, fixings, in_days, loan
from mismatched import settings

ONE_STRESS = '[[stress]]\nname = "deval_35"\ndepreciation = 0.35\n'


@pytest.fixture
def lender(bank):
    """Two loans from Monday 29 December, and fixings to the 31st. `set` adds to its settings."""
    bank.set = lambda rest="", head="": bank.configure(settings(rest=ONE_STRESS + rest, head=head))
    bank.set()
    bank.load("fx", fixings([39.0, 39.5, 40.0], end=TODAY))
    bank.load("loans", [loan(n, as_of=in_days(-2), max_depreciation=0.1 * n) for n in (1, 2)])
    return bank


class _Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        is_refused = self.server.refused and self.server.refused in str(self.server.posts[-1])
        self.send_response(400 if is_refused else self.server.status)
        self.end_headers()
        self.server.on_post()

    def log_message(self, *_):
        pass


@pytest.fixture
def webhook(monkeypatch):
    """A receiver on loopback, with a secret in its address."""
    with HTTPServer(("127.0.0.1", 0), _Receiver) as server:
        server.posts, server.status, server.on_post = [], 200, lambda: None
        server.refused = None
        address = f"http://127.0.0.1:{server.server_port}/hook/s3cret"
        monkeypatch.setenv("DESCALCE_WEBHOOK_URL", address)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()
