"""A local server that answers as ENTSO-E, OMIE and EPİAŞ do, and synthetic prices for it."""

import json
import threading
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

TOKEN, USERNAME, PASSWORD = "a-made+up/token", "me@example.org", "pa&ss=wörd"
AUSTRIA = "10YAT-APG------L"


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def series(start, points, hours=24, minutes=60, zone=AUSTRIA, currency="EUR", **marks):
    """`points` is a list of prices, or prices by position."""
    start = utc(start) if isinstance(start, str) else start.astimezone(UTC)
    end = start + timedelta(hours=hours)
    points = points if isinstance(points, dict) else dict(enumerate(points, 1))
    tags = {
        "in_Domain.mRID": zone,
        "contract_MarketAgreement.type": marks.get("contract", "A01"),
        "currency_Unit.name": currency,
        "price_Measure_Unit.name": "MWH",
        "classificationSequence_AttributeInstanceComponent.position": marks.get("sequence"),
        "curveType": marks.get("curve", "A03"),
    }
    head = "".join(f"<{tag}>{text}</{tag}>" for tag, text in tags.items() if text)
    body = "".join(
        f"<Point><position>{n}</position><price.amount>{price}</price.amount></Point>"
        for n, price in points.items()
    )
    xml = (
        f"<TimeSeries>{head}<Period><timeInterval><start>{start:%Y-%m-%dT%H:%MZ}</start>"
        f"<end>{end:%Y-%m-%dT%H:%MZ}</end></timeInterval>"
        f"<resolution>PT{minutes}M</resolution>{body}</Period></TimeSeries>"
    )
    return start, end, xml


def acknowledgement(text):
    tag = "Acknowledgement_MarketDocument"
    return f"<{tag}><Reason><code>999</code><text>{text}</text></Reason></{tag}>"


def omie_file(day, spain):
    """Portugal's price is 1000 above Spain's."""
    rows = [f"{day:%Y;%m;%d};{n};{price + 1000};{price};" for n, price in enumerate(spain, 1)]
    return "\r\n".join(["MARGINALPDBC;", *rows, "*", ""])


def epias_day(day, lira):
    return [
        {"date": f"{day}T{hour:02}:00:00+03:00", "hour": f"{hour:02}:00", "price": price}
        | {"priceUsd": price and price / 40, "priceEur": price and price / 50}
        for hour, price in enumerate(lira)
    ]


class PriceServices(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.series, self.files, self.items = [], {}, []
        self.requests, self.tickets, self.page_size = [], [], None
        # Given before any proper reply. Each is (status, body, headers), or writes its own.
        self.scripted = []
        self.answering = threading.Event()
        self.answering.set()

    @property
    def environment(self):
        settings = {
            "ENTSOE_URL": f"{self.url}/api",
            "ENTSOE_TOKEN": TOKEN,
            "OMIE_URL": f"{self.url}/es/file-download",
            "EPIAS_URL": f"{self.url}/electricity-service",
            "EPIAS_LOGIN_URL": f"{self.url}/cas/v1/tickets",
            "EPIAS_USERNAME": USERNAME,
            "EPIAS_PASSWORD": PASSWORD,
            "PRICE_PAUSE_SECONDS": "0",
        }
        return {f"SKERRY_{name}": text for name, text in settings.items()} | {"no_proxy": "*"}

    def entsoe(self, query, headers):
        if query.get("securityToken") != TOKEN:
            return 401, "<html>Unauthorized</html>"
        start, end = (
            datetime.strptime(query[name] + "Z", "%Y%m%d%H%M%z")
            for name in ("periodStart", "periodEnd")
        )
        is_sound = query["documentType"] == "A44" and query["in_Domain"] == query["out_Domain"]
        if not is_sound or end - start > timedelta(days=365):
            return 400, acknowledgement("Check the parameters")
        found = [
            xml
            for first, last, xml in self.series
            if first < end and last > start and query["in_Domain"] in xml
        ][int(query.get("offset", 0)) :][:100]
        if not found:
            return 200, acknowledgement("No matching data found for Data item ENERGY_PRICES")
        tag = "Publication_MarketDocument"
        return 200, f'<{tag} xmlns="urn:iec62325.351"><type>A44</type>{"".join(found)}</{tag}>'

    def omie(self, query, headers):
        if query["parents"] == "marginalpdbc" and query["filename"] in self.files:
            return 200, self.files[query["filename"]]
        return 404, "<html>Not found</html>"

    def sign_in(self, form, headers):
        if (
            form != {"username": USERNAME, "password": PASSWORD}
            or headers["Accept"] != "text/plain"
        ):
            return 401, f"No account for {form}"
        self.tickets.append(f"TGT-{len(self.requests)}-cas")
        return 201, self.tickets[-1]

    def epias(self, request, headers):
        if headers["TGT"] not in self.tickets:
            return 401, json.dumps({"errors": [{"errorCode": "AUTH009"}]})
        first, last = (request[name].removesuffix("T00:00:00+03:00") for name in _DATES)
        is_long = (date.fromisoformat(last) - date.fromisoformat(first)).days > 89
        if is_long or not self.items or last > self.items[-1]["date"][:10]:
            code = "(BUS)SEF1117" if is_long else "(BUS)SEF1124"
            return 400, json.dumps({"errors": [{"errorCode": code}]})
        items = [item for item in self.items if first <= item["date"][:10] <= last]
        if size := self.page_size:
            number = request.get("page", {"number": 1})["number"]
            page = {"number": number, "size": size, "total": len(items)}
            return 200, json.dumps({"items": items[(number - 1) * size :][:size], "page": page})
        return 200, json.dumps({"items": items, "page": None})


_DATES = "startDate", "endDate"
_ROUTES = {
    ("GET", "/api"): PriceServices.entsoe,
    ("GET", "/es/file-download"): PriceServices.omie,
    ("POST", "/cas/v1/tickets"): PriceServices.sign_in,
    ("POST", "/electricity-service/v1/markets/dam/data/mcp"): PriceServices.epias,
}


class _Handler(BaseHTTPRequestHandler):
    def _answer(self):
        server, address = self.server, urlsplit(self.path)
        sent = self.rfile.read(int(self.headers["Content-Length"] or 0)).decode() or address.query
        is_json = self.headers["Content-Type"] == "application/json"
        fields = json.loads(sent) if is_json else dict(parse_qsl(sent))
        server.requests.append(fields)
        server.answering.wait(60)
        route = _ROUTES[self.command, address.path]
        reply = server.scripted.pop(0) if server.scripted else route(server, fields, self.headers)
        with suppress(ConnectionError):
            reply(self.wfile) if callable(reply) else self._send(*reply)

    def _send(self, status, body, headers=None):
        body = body.encode() if isinstance(body, str) else body
        self.send_response_only(status)
        for name, text in ({"Content-Length": len(body)} | (headers or {})).items():
            self.send_header(name, text)
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST = _answer  # noqa: N815


@contextmanager
def price_services():
    with PriceServices() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.answering.set()
            server.shutdown()
