"""Requests to ESM: one at a time, paced, retried, and never to any other host."""

import ipaddress
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import httpx

from ivme.release import version
from ivme_jobs.errors import BadInputError, JobError
from ivme_messages import msg
from ivme_services.runtime.settings import Settings

_TRIES = 5
_MOST_REDIRECTS = 3
_MOST_BYTES = 256 << 20
_LONGEST_WAIT_S = 120
_LONGEST_REPLY_S = 900
_PASSING = (408, 425, 429, 500, 502, 503, 504)

_turn = threading.Lock()
_asked_at: dict[str, float] = {}
"""When each service last answered this process, whichever fetch had asked."""
_certificates = cache(httpx.create_ssl_context)


class ServiceError(JobError):
    """ESM gave no answer that can be used."""


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes
    headers: httpx.Headers

    @property
    def empty(self) -> bool:
        return self.status in (204, 404) or (self.status == 200 and not self.body.strip())


class Service:
    def __init__(self, settings: Settings) -> None:
        try:
            self._base = httpx.URL(settings.esm_url)
        except httpx.InvalidURL as error:
            raise BadInputError(msg("IVME_ESM_URL: {error}", error=error)) from None
        self._pause_s, self._timeout_s = settings.esm_pause_s, settings.esm_timeout_s
        self._token = settings.esm_token.get_secret_value() if settings.esm_token else None
        self.address, self.has_token = str(self._base).rstrip("/"), bool(self._token)
        if self._token and self._base.scheme != "https" and not self._is_local():
            raise BadInputError(msg("IVME_ESM_URL: a token is sent only over https"))

    def _is_local(self) -> bool:
        with suppress(ValueError):
            return ipaddress.ip_address(self._base.host).is_loopback
        return self._base.host == "localhost"

    def ask(self, service: str, query: Mapping[str, str], *, restricted: bool = False) -> Reply:
        """Return the first answer that a later try would not change. `restricted` sends the token, if any."""
        url, trouble = httpx.URL(f"{self.address}/esmws/{service}/1/query", params=query), ""
        wait_s = self._pause_s
        for attempt in range(1, _TRIES + 1):
            try:
                reply = self._followed(url, restricted, wait_s)
            except (httpx.TransportError, httpx.DecodingError) as error:
                trouble, wanted = type(error).__name__, ""  # its text might quote the exchange
            else:
                if reply.status not in _PASSING:
                    return reply
                trouble, wanted = (
                    msg("status {status}", status=reply.status),
                    reply.headers.get("retry-after", ""),
                )
            wanted_s = int(wanted) if wanted.isdecimal() and len(wanted) < 10 else 0
            if wanted_s > _LONGEST_WAIT_S:
                raise JobError(
                    msg(
                        "ESM asks to be left alone for {wanted_s:,} s; then run the same command",
                        wanted_s=wanted_s,
                    )
                )
            wait_s = max(self._pause_s * 2**attempt, wanted_s)
        raise ServiceError(
            msg(
                "{address} gave no answer in {tries} tries ({trouble})",
                address=self.address,
                tries=_TRIES,
                trouble=trouble,
            )
        )

    def _followed(self, url: httpx.URL, restricted: bool, wait_s: float) -> Reply:
        for _ in range(_MOST_REDIRECTS + 1):
            with _turn:
                time.sleep(max(0, _asked_at.get(self.address, -1e9) + wait_s - time.monotonic()))
                try:
                    reply = self._once(url, restricted)
                finally:
                    _asked_at[self.address] = time.monotonic()
            if reply.status not in (301, 302, 303, 307, 308):
                return reply
            try:
                url = url.join(reply.headers.get("location", ""))
            except httpx.InvalidURL:
                break
            if (url.scheme, url.host, url.port) != (self._base.scheme, self._base.host, self._base.port):
                raise JobError(
                    msg(
                        "{address} redirects to another address, which Ivme does not follow; if the service "
                        "has moved, set IVME_ESM_URL",
                        address=self.address,
                    )
                )
        raise ServiceError(msg("{address} redirects without end", address=self.address))

    def _once(self, url: httpx.URL, restricted: bool) -> Reply:
        files = {"message": ("token.txt", self._token)} if restricted and self._token else None
        headers, began = {"User-Agent": f"ivme/{version()}"}, time.monotonic()
        timeout = httpx.Timeout(self._timeout_s, connect=min(20, self._timeout_s))
        with (
            httpx.Client(
                headers=headers,
                timeout=timeout,
                trust_env=not self._is_local(),
                verify=_certificates(),
            ) as client,
            client.stream("POST" if files else "GET", url, files=files) as response,
        ):
            body = bytearray()
            for chunk in response.iter_bytes():
                body += chunk
                if len(body) > _MOST_BYTES or time.monotonic() - began > _LONGEST_REPLY_S:
                    raise ServiceError(
                        msg(
                            "the reply is over {limit_mib} MiB or {limit_s} s; ask for less",
                            limit_mib=_MOST_BYTES >> 20,
                            limit_s=_LONGEST_REPLY_S,
                        )
                    )
            return Reply(response.status_code, bytes(body), response.headers)
