"""One server on loopback that answers as the six services do, with made-up rates.

central_banks.publish("bcu", "2225", {date(2025, 3, 3): 42.5})
settings_text += central_banks.settings('sources = ["bcu"]')
"""

import json
import os
import re
import socket
import threading
from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest

SOURCES = ("ecb", "bcrp", "banxico", "bcb", "bcu", "fred")
TOKENS = {"BANXICO_TOKEN": "b4" * 32, "FRED_API_KEY": "f7" * 16}
ROBOT_CHECK = '<html style="height:100%"><head><script src="/challenge"></script></head></html>'
_MONTHS = ("Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Set", "Oct", "Nov", "Dic")


@dataclass
class Answer:
    body: str | bytes = ""
    status: int = 200
    headers: dict = field(default_factory=dict)
    seconds_a_byte: float = 0


@dataclass
class Asked:
    source: str
    code: str
    first: date
    last: date
    token: str | None = None


def weekdays(first, last):
    days = (first + timedelta(offset) for offset in range((last - first).days + 1))
    return [day for day in days if day.weekday() < 5]


def bcu_reply(data="", error=0, message=""):
    return Answer(
        '<?xml version="1.0" encoding="utf-8"?>'
        '<SOAP-ENV:Envelope xmlns:SOAP-ENV="http://schemas.xmlsoap.org/soap/envelope/">'
        '<SOAP-ENV:Body><wsbcucotizaciones.ExecuteResponse xmlns="Cotiza"><Salida>'
        f"<respuestastatus><status>{0 if error else 1}</status><codigoerror>{error}</codigoerror>"
        f"<mensaje>{message}</mensaje></respuestastatus>"
        f"<datoscotizaciones>{data}</datoscotizaciones>"
        "</Salida></wsbcucotizaciones.ExecuteResponse></SOAP-ENV:Body></SOAP-ENV:Envelope>"
    )


class CentralBanks(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.asked = []
        self.bcu_longest_days = 366
        self.closing = threading.Event()
        self._prices = defaultdict(dict)
        self._scripted = defaultdict(deque)
        self._down = set()

    def publish(self, source, code, prices):
        """`prices` has, by day, a price or (buy, sell). `code` is the publisher's own."""
        self._prices[source, code] |= prices

    def answer_next(self, source, *answers):
        """Give these answers first. None stands for the usual one."""
        self._scripted[source].extend(answers)

    def take_down(self, source):
        self._down.add(source)

    def settings(self, fetch="", **sections):
        """Return `[fetch]` with every service pointed here. Arguments add lines to a section."""
        text = f"\n[fetch]\n{fetch}\n" + ("" if "backoff" in fetch else "backoff_seconds = 0\n")
        for source in SOURCES:
            text += f'[fetch.{source}]\naddress = "{self.address}/{source}"\n'
            text += sections.get(source, "") + "\n"
        return text

    def answer(self, asked):
        self.asked.append(asked)
        if asked.source in self._down:
            return Answer("<html><body>Service Unavailable</body></html>", 503)
        scripted = self._scripted[asked.source]
        if scripted and (answer := scripted.popleft()):
            return answer
        prices = {
            day: price if isinstance(price, tuple) else (price, price)
            for day, price in sorted(self._prices[asked.source, asked.code].items())
            if asked.first <= day <= asked.last
        }
        return getattr(self, f"_{asked.source}")(asked, prices)

    def _ecb(self, asked, prices):
        if not prices:
            return Answer("No results found.", 404)
        currency = asked.code.split(".")[1]
        header = "KEY,FREQ,CURRENCY,CURRENCY_DENOM,TIME_PERIOD,OBS_VALUE,OBS_STATUS,TITLE_COMPL\r\n"
        return Answer(
            header
            + "".join(
                f'EXR.{asked.code},D,{currency},EUR,{day},{rate},A,"Reference rate, 2.15 pm"\r\n'
                for day, (rate, _) in prices.items()
            )
        )

    def _bcrp(self, asked, prices):
        periods = [
            {
                "name": f"{day:%d}.{_MONTHS[day.month - 1]}.{day:%y}",
                "values": [str(price) for price in prices.get(day, ("n.d.", "n.d."))],
            }
            for day in weekdays(asked.first, asked.last)
        ]
        series = [{"name": "Compra", "dec": "3"}, {"name": "Venta", "dec": "3"}]
        return Answer(json.dumps({"config": {"series": series}, "periods": periods}))

    def _banxico(self, asked, prices):
        if asked.token != TOKENS["BANXICO_TOKEN"]:
            return Answer(json.dumps({"error": {"mensaje": "Token inválido"}}), 400)
        data = [{"fecha": f"{day:%d/%m/%Y}", "dato": str(p)} for day, (p, _) in prices.items()]
        series = {"idSerie": asked.code, "titulo": "Pesos"} | ({"datos": data} if data else {})
        return Answer(json.dumps({"bmx": {"series": [series]}}))

    def _bcb(self, asked, prices):
        if (asked.last - asked.first).days > 3653:
            return Answer(json.dumps({"error": "No máximo, 10 anos", "message": "Janela"}), 406)
        bulletins = [
            {
                "cotacaoCompra": buy,
                "cotacaoVenda": sell,
                "dataHoraCotacao": f"{day} 13:05:00.1",
                "tipoBoletim": "Fechamento",
            }
            for day, (buy, sell) in prices.items()
        ]
        return Answer(json.dumps({"value": bulletins}))

    def _bcu(self, asked, prices):
        if (asked.last - asked.first).days >= self.bcu_longest_days:
            return bcu_reply(error=104, message="Rango de fechas excedido")
        if not prices:
            return bcu_reply(error=100, message="No existe cotización para la fecha indicada")
        return bcu_reply(
            "".join(
                f"<datoscotizaciones.dato><Fecha>{day}</Fecha><Moneda>{asked.code}</Moneda>"
                f"<TCC>{buy}</TCC><TCV>{sell}</TCV></datoscotizaciones.dato>"
                for day, (buy, sell) in prices.items()
            )
        )

    def _fred(self, asked, prices):
        if asked.token != TOKENS["FRED_API_KEY"]:
            return Answer(json.dumps({"error_message": "The api_key is not registered."}), 400)
        rows = [{"date": str(day), "value": str(rate)} for day, (rate, _) in prices.items()]
        return Answer(json.dumps({"count": len(rows), "observations": rows}))


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        match url.path.split("/")[1:]:
            case ["ecb", code] if query["format"] == "csvdata":
                self._answer("ecb", code, query["startPeriod"], query["endPeriod"])
            case ["bcrp", code, "json", first, last, "esp"]:
                self._answer("bcrp", code, first, last)
            case ["banxico", code, "datos", first, last]:
                self._answer("banxico", code, first, last, self.headers["Bmx-Token"])
            case ["bcb", function] if function.startswith("CotacaoMoedaPeriodo(moeda=@moeda,"):
                first, last = (
                    re.sub(r"'(\d\d-\d\d)-(\d{4})'", r"\2-\1", query[key])
                    for key in ("@dataInicial", "@dataFinalCotacao")
                )
                self._answer("bcb", query["@moeda"].strip("'"), first, last)
            case ["fred"] if query["file_type"] == "json":
                keys = ("series_id", "observation_start", "observation_end", "api_key")
                self._answer("fred", *(query[key] for key in keys))
            case _:
                self.send_error(404)

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"])).decode()
        tags = ("item", "FechaDesde", "FechaHasta")
        self._answer("bcu", *(re.search(f"<cot:{tag}>(.*?)<", body)[1] for tag in tags))

    def _answer(self, source, code, first, last, token=None):
        asked = Asked(source, code, date.fromisoformat(first), date.fromisoformat(last), token)
        answer = self.server.answer(asked)
        body = answer.body.encode() if isinstance(answer.body, str) else answer.body
        with suppress(ConnectionError):
            self.send_response(answer.status)
            for name, value in ({"Content-Length": len(body)} | answer.headers).items():
                self.send_header(name, str(value))
            self.end_headers()
            if not answer.seconds_a_byte:
                self.wfile.write(body)
                return
            for byte in body:
                if self.server.closing.wait(answer.seconds_a_byte):
                    return
                self.wfile.write(bytes([byte]))

    def log_message(self, *arguments):
        pass


@pytest.fixture
def central_banks(monkeypatch, tmp_path):
    """The server and valid tokens. Meanwhile this process can look up no host but loopback."""
    look_up = socket.getaddrinfo

    def only_loopback(host, *arguments, **options):
        if host not in ("127.0.0.1", "::1", "localhost", b"127.0.0.1", b"localhost"):
            pytest.fail(f"a test tried to reach {host}")
        return look_up(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    # A proxy on loopback would pass that guard, and carry a request out.
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("NO_PROXY", "*")
    # No certificate is trusted, which also spares each client the time to load them.
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    for name, token in TOKENS.items():
        monkeypatch.setenv(name, token)

    with CentralBanks() as server:
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()
