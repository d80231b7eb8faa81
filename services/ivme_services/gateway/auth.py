"""Who is asking, and whether they ask too often."""

import math
import time

from fastapi import HTTPException
from fastapi.concurrency import run_in_threadpool
from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter

from ivme_jobs.store import ObjectStore
from ivme_messages import Message, msg
from ivme_services.runtime.keys import ApiKey, find_key, stored_key

TRUSTED_FOR_S = 2.0
"""How long a key is taken as good without asking the store; so, how late a revocation may take effect."""


class Doorkeeper:
    def __init__(self, root: ObjectStore, requests_a_minute: int) -> None:
        self._root = root
        self._known: dict[str, tuple[ApiKey, float]] = {}
        self._limiter = FixedWindowRateLimiter(MemoryStorage())
        self._rate, self._wrong_keys = RateLimitItemPerMinute(requests_a_minute), RateLimitItemPerMinute(600)

    async def admit(self, secret: str | None, address: str) -> ApiKey:
        if not secret:
            raise _unauthorised(msg("send an API key in the header `Authorization: Bearer KEY`"))
        if stored_key(secret) not in self._known and not self._limiter.test(
            self._wrong_keys, "from", address
        ):
            raise self._too_many(
                msg("too many wrong keys came from this address"), self._wrong_keys, "from", address
            )
        key = await self.identify(secret)
        if key is None:
            # One client with an old key must not shut out the others behind its address.
            if self._limiter.hit(RateLimitItemPerMinute(1), "wrong", stored_key(secret)):
                self._limiter.hit(self._wrong_keys, "from", address)
            raise _unauthorised(msg("the API key is unknown or revoked"))
        if not self._limiter.hit(self._rate, "key", key.id):
            why = msg(
                "over the limit of {amount:,} requests a minute (IVME_MAX_REQUESTS_A_MINUTE)",
                amount=self._rate.amount,
            )
            raise self._too_many(why, self._rate, "key", key.id)
        return key

    async def identify(self, secret: str) -> ApiKey | None:
        stored, now = stored_key(secret), time.monotonic()
        key, until = self._known.get(stored, (None, 0.0))
        if now < until:
            return key
        if key:  # while one request asks the store, the others need not
            self._known[stored] = key, now + TRUSTED_FOR_S
        try:
            key = await run_in_threadpool(find_key, self._root, stored)
        except BaseException:
            self._known.pop(stored, None)
            raise
        if key:
            self._known[stored] = key, now + TRUSTED_FOR_S
        else:
            self._known.pop(stored, None)
        return key

    def _too_many(self, why: Message, rate: RateLimitItemPerMinute, *who: str) -> HTTPException:
        wait_s = max(1, math.ceil(self._limiter.get_window_stats(rate, *who).reset_time - time.time()))
        return HTTPException(
            429, msg("{why}; try again in {wait_s} s", why=why, wait_s=wait_s), {"Retry-After": str(wait_s)}
        )


def _unauthorised(why: Message) -> HTTPException:
    return HTTPException(401, why, {"WWW-Authenticate": "Bearer"})
