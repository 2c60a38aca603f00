"""One download, with time-outs, retries and proxies. This is the only module that reaches the internet."""

import ipaddress
import os
import re
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from urllib.request import getproxies, proxy_bypass

import httpx
from socksio import SOCKSError

from pensionlens.version import __version__

_LARGEST_BYTES = 200_000_000
_LONGEST_WAIT_SECONDS = 60.0
_DEADLINE_IN_TIMEOUTS = 20  # A server that trickles bytes never trips the time-out itself.
_WORTH_RETRYING = (408, 425, 429)
_LOOPBACK_NAMES = ("127.0.0.1", "localhost", "::1")
PROXY_KINDS = ("http", "https", "socks5", "socks5h")
_ADVICE = {
    403: "The publisher, or your office's proxy, turns away scripts or this network, so trying again will not "
    "help. Open the address in a browser, and save the file by hand",
    407: "Your proxy wants a login: set HTTPS_PROXY to http://USER:PASSWORD@HOST:PORT",
}


class DownloadError(Exception):
    def __init__(
        self, reason: str, *, transient: bool = False, wait_seconds: float = 0, gone: bool = False
    ) -> None:
        super().__init__(reason)
        self.transient, self.wait_seconds, self.gone = transient, wait_seconds, gone


@dataclass(frozen=True)
class Patience:
    retries: int = 3
    timeout_seconds: float = 30.0
    first_wait_seconds: float = 1.0  # Doubles with each retry.


def download(address: str, patience: Patience, progress: Callable[[int, int], None]) -> bytes:
    """`progress` is told the bytes received and, or 0 if unknown, the bytes expected."""
    attempt = 0
    while True:
        try:
            return _attempt(address, patience.timeout_seconds, progress)
        except DownloadError as error:
            if not error.transient or attempt == patience.retries:
                raise
            wait = max(error.wait_seconds, patience.first_wait_seconds * 2**attempt)
        time.sleep(min(wait, _LONGEST_WAIT_SECONDS))
        attempt += 1


class _Route(httpx.BaseTransport):
    """Chooses the proxy for each hop. httpx would send loopback to it, and fail on proxies that it never uses."""

    def __init__(self) -> None:
        self.through, self._opened = "", ExitStack()

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        proxy = proxy_for(request.url.scheme, request.url.host)
        self.through = f" through the proxy {without_login(proxy)}" if proxy else ""
        try:
            transport = httpx.HTTPTransport(proxy=proxy)
        except (ValueError, httpx.InvalidURL):
            raise DownloadError(
                f"it cannot go{self.through}. Set HTTPS_PROXY or ALL_PROXY to KIND://HOST:PORT, "
                f"where KIND is one of {', '.join(PROXY_KINDS)}"
            ) from None
        return self._opened.enter_context(transport).handle_request(request)

    def close(self) -> None:
        self._opened.close()


def _attempt(address: str, timeout_seconds: float, progress: Callable[[int, int], None]) -> bytes:
    deadline = time.monotonic() + _DEADLINE_IN_TIMEOUTS * timeout_seconds
    headers = {"User-Agent": f"pensionlens/{__version__}"}
    content, route = bytearray(), _Route()
    try:
        with (
            httpx.Client(transport=route, timeout=timeout_seconds, follow_redirects=True) as client,
            client.stream("GET", address, headers=headers) as response,
        ):
            _check_status(response)
            for chunk in response.iter_bytes():
                content += chunk
                progress(response.num_bytes_downloaded, int(response.headers.get("Content-Length", 0)))
                if len(content) > _LARGEST_BYTES:
                    raise DownloadError(f"it is larger than {_LARGEST_BYTES // 10**6} MB")
                if time.monotonic() > deadline:
                    raise DownloadError("it took too long", transient=True)
    except (httpx.InvalidURL, httpx.UnsupportedProtocol) as error:
        raise DownloadError(f"that is not a web address ({error})") from None
    except (httpx.HTTPError, SOCKSError) as error:
        raise DownloadError(
            f"the connection{route.through} failed ({str(error) or type(error).__name__})", transient=True
        ) from None
    return bytes(content)


def _check_status(response: httpx.Response) -> None:
    if (status := response.status_code) != httpx.codes.OK:
        answer = f"the server answered {status} {response.reason_phrase}".strip()
        raise DownloadError(
            f"{answer}. {_ADVICE[status]}" if status in _ADVICE else answer,
            transient=response.is_server_error or status in _WORTH_RETRYING,
            wait_seconds=_asked_wait_seconds(response.headers.get("Retry-After", "").strip()),
            gone=status == httpx.codes.NOT_FOUND,
        )


def _asked_wait_seconds(retry_after: str) -> float:
    """The standard allows whole seconds or a date. EIOPA sends "10.000"."""
    if re.fullmatch(r"[0-9]+(\.[0-9]*)?", retry_after):
        return float(retry_after)
    try:
        until = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0
    return max((until.replace(tzinfo=until.tzinfo or UTC) - datetime.now(UTC)).total_seconds(), 0)


def is_loopback(host: str | None) -> bool:
    try:
        return ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return host == "localhost"


def proxy_for(scheme: str, host: str) -> str | None:
    """The proxy that the environment, or else the system's settings, name for this host."""
    if is_loopback(host) or proxy_bypass(host):
        return None
    proxies = named_proxies()
    return proxies.get(scheme) or proxies.get("all")


def named_proxies() -> dict[str, str]:
    """Proxies by the scheme that they serve, spelt as httpx wants them."""
    proxies = {}
    for scheme, address in getproxies().items():
        if scheme in ("http", "https", "all"):
            kind, _, place = address.rpartition("://")
            # GNOME writes SOCKS 5 as socks://.
            proxies[scheme] = f"{ {'': 'http', 'socks': 'socks5'}.get(kind, kind) }://{place}"
    return proxies


def without_login(address: str) -> str:
    """An address that is fit to print."""
    scheme, separator, place = address.partition("://")
    return f"{scheme}{separator}{place.rpartition('@')[2]}"


def exempt_loopback(*hosts: str) -> None:
    """Make every library in this process, and in its children, reach loopback and `hosts` directly."""
    proxies, exempt = named_proxies(), getproxies().get("no", "")
    if not proxies or exempt.strip() == "*":
        return
    names = dict.fromkeys(filter(None, [*map(str.strip, exempt.split(",")), *_LOOPBACK_NAMES, *hosts]))
    # The proxies are written back too: with any such variable set, Python ignores the system's settings.
    for scheme, value in (proxies | {"no": ",".join(names)}).items():
        os.environ[f"{scheme}_proxy"] = os.environ[f"{scheme}_proxy".upper()] = value
