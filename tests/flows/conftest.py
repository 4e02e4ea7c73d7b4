import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from bank import TODAY, Bank, fixings, in_days, loan
from mismatched import LITTLE_WORK, settings


def _lender(bank):
    bank.set = lambda rest="", head="": bank.configure(settings(rest=LITTLE_WORK + rest, head=head))
    bank.set()
    bank.load("fx", fixings([39.0, 39.5, 40.0], end=TODAY))
    bank.load("loans", [loan(n, as_of=in_days(-2), max_depreciation=0.1 * n) for n in (1, 2)])
    bank.load("loans", [loan(n, max_depreciation=0.1 * n) for n in range(1, 6)])
    return bank


@pytest.fixture
def lender(bank):
    """Two loans from Monday 29 December, five on the 31st, and the fixings of those days.

    `set` adds to its settings.
    """
    return _lender(bank)


@pytest.fixture(scope="session")
def run_singly(tmp_path_factory):
    """The same lender, with each of its three dates run alone and out of order."""
    bank = _lender(Bank(tmp_path_factory.mktemp("singly")))
    for day in (0, -2, -1):
        bank.store(in_days(day))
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
