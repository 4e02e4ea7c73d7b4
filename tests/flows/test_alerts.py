import base64
import logging
import socketserver
import threading
from email import message_from_bytes, policy

import pytest

from descalce.flows.alerts import check_channels
from descalce.flows.outbox import alert, alert_once, send_unsent
from descalce.flows.service_folder import service_folder
from descalce.settings.errors import SettingsError


class _MailServer(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            self.server.commands.append(line.decode().strip())
            verb = line[:4].upper()
            if verb == b"DATA":
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.messages.append(message_from_bytes(text, policy=policy.default))
            replies = {b"EHLO": b"250-hello\r\n250 AUTH PLAIN", b"AUTH": b"235 in", b"QUIT": b"221"}
            self.wfile.write(replies.get(verb, b"250 ok") + b"\r\n")


@pytest.fixture
def mail_server():
    with socketserver.TCPServer(("127.0.0.1", 0), _MailServer) as server:
        server.commands, server.messages = [], []
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def everything_logged(caplog):
    log = logging.getLogger("descalce")
    log.addHandler(caplog.handler)
    with caplog.at_level(logging.DEBUG):
        yield caplog
    log.removeHandler(caplog.handler)


def test_mail_goes_out_though_the_webhook_is_down_and_no_secret_is_kept(
    lender, webhook, mail_server, monkeypatch, everything_logged
):
    monkeypatch.setenv("DESCALCE_SMTP_PASSWORD", "s3cret/@")
    lender.set(
        f"""[alerts]
        webhook = true
        [alerts.email]
        to = ["risk@bank.example"]
        sender = "descalce@bank.example"
        host = "127.0.0.1"
        port = {mail_server.server_address[1]}
        security = "none"
        user = "descalce"
        """
    )
    webhook.status = 500
    where = lender.workspace, lender.workspace.settings()
    alert(*where, "Año malo", "The first line.\nThe second.")

    [message] = mail_server.messages
    assert (message["To"], message["Subject"]) == ("risk@bank.example", "descalce: Año malo")
    assert message.get_body().get_content().splitlines() == ["The first line.", "The second."]
    [login] = [line.split()[-1] for line in mail_server.commands if line.startswith("AUTH")]
    assert base64.b64decode(login) == b"\0descalce\0s3cret/@"
    assert "did not reach the webhook: HTTPStatusError 500" in everything_logged.text
    assert "s3cret" not in everything_logged.text + lender.workspace.settings().model_dump_json()

    send_unsent(*where)
    [kept] = lender.folder.glob("service/outbox/*")
    assert "s3cret" not in kept.read_text()
    webhook.status, webhook.posts = 200, []
    for _ in range(2):
        send_unsent(*where)
    [post] = webhook.posts
    assert (post["subject"], len(mail_server.messages)) == ("descalce: Año malo", 1)
    assert "The second.\nThis alert is late" in post["body"]


def test_an_alert_that_a_channel_always_refuses_holds_up_no_other(lender, webhook):
    lender.set("[alerts]\nwebhook = true")
    where, webhook.status = (lender.workspace, lender.workspace.settings()), 503
    for body in ("Too long", "A breach"):
        alert(*where, "Subject", body)
    webhook.status, webhook.refused, webhook.posts = 200, "Too long", []
    for _ in range(3):
        send_unsent(*where)
    assert sum("A breach" in post["body"] for post in webhook.posts) == 1
    [kept] = lender.folder.glob("service/outbox/*")
    assert "Too long" in kept.read_text()


def test_an_alert_that_was_neither_sent_nor_kept_is_raised_again(lender, webhook):
    lender.set("[alerts]\nwebhook = true")
    where, webhook.status = (lender.workspace, lender.workspace.settings()), 503
    service_folder(lender.workspace).mkdir()
    (service_folder(lender.workspace) / "outbox").write_text("A file where the folder should be")
    alert_once(*where, "key", "Subject", "Body")
    webhook.status, webhook.posts = 200, []
    for _ in range(2):
        alert_once(*where, "key", "Subject", "Body")
    assert len(webhook.posts) == 1


def test_a_block_saved_in_prefect_is_notified(lender, webhook, prefect_api):
    from prefect.blocks.notifications import CustomWebhookNotificationBlock

    lender.set('[alerts]\nblocks = ["custom-webhook/desk"]')
    with pytest.raises(SettingsError, match="custom-webhook/desk cannot be loaded"):
        check_channels(lender.workspace.settings())
    address = f"http://127.0.0.1:{webhook.server_port}/"
    CustomWebhookNotificationBlock(name="d", url=address, json_data={"m": "{{body}}"}).save("desk")
    alert(lender.workspace, lender.workspace.settings(), "Subject", "Body")
    assert not [*lender.folder.glob("service/outbox/*")]
    assert webhook.posts == [{"m": "Body"}]


def test_a_missing_secret_is_refused_by_its_name(lender, monkeypatch):
    monkeypatch.delenv("DESCALCE_WEBHOOK_URL", raising=False)
    lender.set("[alerts]\nwebhook = true")
    with pytest.raises(SettingsError, match="DESCALCE_WEBHOOK_URL"):
        check_channels(lender.workspace.settings())
