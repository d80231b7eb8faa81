"""What a gateway learns from Redis about units that another gateway sent."""

from contextlib import closing
from dataclasses import replace

import redis

from ivme_jobs.engines import celery
from ivme_jobs.jobs import Attempt
from ivme_jobs.units import Unit


def test_a_unit_sent_at_another_rank_is_held_until_its_message_is_lost(celery_stack, monkeypatch):
    monkeypatch.setattr(celery, "_LOST_AFTER_S", 0)
    url = celery_stack.settings.broker_url.get_secret_value()
    alone = Unit(Attempt("marks", "job"), 1, 0, "no-worker", "1")
    crowded = replace(alone, siblings=30)
    with closing(celery.CeleryEngine(url)) as engine, redis.Redis.from_url(url, protocol=2) as broker:
        engine.submit([crowded])
        assert [engine.held([alone]) for _ in range(3)] == [{alone.name}] * 3
        assert broker.delete(f"ivme.no-worker:{crowded.rank}") == 1
        assert [engine.held([alone]) for _ in range(2)] == [{alone.name}, set()]
