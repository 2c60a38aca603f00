import os
import socket
import socketserver
import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
from publisher import Answer, publisher

from pensionlens.curves import download as downloading
from pensionlens.curves.download import DownloadError, Patience, download

# Only ever given to a stand-in proxy on loopback, which answers for it.
BEYOND = "http://publisher.invalid/file"


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    private = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    monkeypatch.setattr(os, "environ", private)
    resolve = socket.getaddrinfo

    def loopback_only(host, *others, **options):
        assert downloading.is_loopback(host)
        return resolve(host, *others, **options)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    return private


@pytest.fixture
def server():
    with publisher() as server:
        server.answers["/file"] = [Answer(b"rates")]
        yield server


def get(address, retries=0):
    return download(address, Patience(retries, timeout_seconds=20), lambda *_: None)


@pytest.mark.parametrize(
    ("asked", "least", "most"),
    [
        ("10.000", 10, 10),
        ("2.5", 2.5, 2.5),
        (timedelta(seconds=55), 20, 55),
        (timedelta(days=-1), 1, 1),
        (timedelta(days=1), 60, 60),
        ("soon", 1, 1),
        ("nan", 1, 1),
        ("-5", 1, 1),
    ],
)
def test_a_retry_waits_as_long_as_the_server_asks(server, monkeypatch, asked, least, most):
    waits = []
    monkeypatch.setattr(downloading.time, "sleep", waits.append)
    if isinstance(asked, timedelta):
        asked = format_datetime(datetime.now(UTC) + asked, usegmt=True)
    server.answers["/file"].insert(0, Answer(status=429, headers={"Retry-After": asked}))
    assert get(f"{server.address}/file", retries=1) == b"rates"
    assert least <= waits[0] <= most


def test_a_refusal_is_not_retried_and_says_what_to_do(server):
    server.answers["/file"] = [Answer(status=403)]
    with pytest.raises(DownloadError, match=r"403 Forbidden.*in a browser"):
        get(f"{server.address}/file", retries=3)
    assert len(server.requests) == 1


@pytest.mark.parametrize("kind", ["http", "socks5", "socks4"])
def test_loopback_bypasses_a_proxy(server, environment, kind):
    with publisher() as proxy:
        environment["ALL_PROXY"] = proxy.address.replace("http", kind)
        assert get(f"{server.address}/file") == b"rates"
        assert proxy.requests == []


def test_another_host_is_reached_through_the_proxy_even_after_a_redirect(server, environment):
    server.answers["/file"] = [Answer(status=302, headers={"Location": BEYOND})]
    with publisher() as proxy:
        proxy.answers[BEYOND] = [Answer(b"by proxy")]
        environment["HTTP_PROXY"] = proxy.address.removeprefix("http://")
        assert get(f"{server.address}/file") == b"by proxy"


class _Socks5(socketserver.StreamRequestHandler):
    """RFC 1928 with no login. It answers every request itself, with the host that was asked for."""

    def handle(self):
        self.rfile.read(3)
        self.wfile.write(b"\x05\x00")
        host = self.rfile.read(self.rfile.read(5)[-1] + 2)[:-2]
        self.wfile.write(b"\x05\x00\x00\x01" + bytes(6))
        while self.rfile.readline().strip():
            pass
        self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" + host)


@pytest.mark.parametrize("kind", ["socks5", "socks5h", "socks"])
def test_a_socks_proxy_is_used(environment, kind):
    with socketserver.TCPServer(("127.0.0.1", 0), _Socks5) as proxy:
        threading.Thread(target=proxy.handle_request, daemon=True).start()
        environment["ALL_PROXY"] = f"{kind}://127.0.0.1:{proxy.server_address[1]}"
        assert get(BEYOND) == b"publisher.invalid"


@pytest.mark.parametrize(("kind", "expected"), [("http", "failed"), ("socks4", "one of http")])
def test_a_faulty_proxy_is_named_without_its_password(environment, kind, expected):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{dead.getsockname()[1]}"
        environment["HTTP_PROXY"] = f"{kind}://ann:secret@{place}"
        with pytest.raises(DownloadError, match=f"proxy {kind}://{place}.*{expected}") as fault:
            get(BEYOND)
    assert "secret" not in str(fault.value)


def test_exempting_loopback_keeps_the_users_proxies_and_exemptions(environment, monkeypatch):
    downloading.exempt_loopback()
    assert "NO_PROXY" not in environment
    # As Windows and macOS report their own settings, while no variable is set.
    monkeypatch.setattr(downloading, "getproxies", lambda: {"https": "office:3128", "no": ".corp, localhost"})
    downloading.exempt_loopback()
    assert environment["https_proxy"] == "http://office:3128"
    assert environment["no_proxy"] == environment["NO_PROXY"] == ".corp,localhost,127.0.0.1,::1"
