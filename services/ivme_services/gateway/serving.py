"""`ivme serve`: the gateway, the console and the workers in one process, on the store of `ivme run`."""

import os
import signal
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ivme_jobs.engines.threads import ThreadEngine
from ivme_jobs.errors import StoreError
from ivme_jobs.store import FolderStore
from ivme_jobs.worker import Worker
from ivme_messages import Message, msg, os_reason
from ivme_services.gateway.app import create_app, listen, run_app
from ivme_services.local import LOCAL_PROJECT
from ivme_services.registry import REGISTRY
from ivme_services.runtime.keys import add_key, check_secret, find_key, new_secret, stored_key
from ivme_services.runtime.logs import configure_logs
from ivme_services.runtime.settings import ServerSettings

KEY_FILE = "serve.key"
"""In IVME_HOME, for its owner alone: the key that `ivme serve` made, so that each start prints the same."""

_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def run_alone(settings: ServerSettings, say: Callable[[Message], None]) -> None:
    """Return when Ctrl-C or SIGTERM has stopped it."""
    settings = settings.model_copy(update={"s3_endpoint": None})
    if "log_level" not in settings.model_fields_set:
        settings.log_level = "warning"
    root, given = FolderStore(settings.home.expanduser()), os.environ.get("IVME_API_KEY", "").strip()
    engine = ThreadEngine(Worker(REGISTRY, root, settings.max_shards).perform, settings.threads)
    with listen(settings) as listener:
        secret = check_secret(given) if given else _own_secret(root)
        add_key(root, secret, LOCAL_PROJECT, "ivme serve", metrics=True)
        app = create_app(settings, engine)
        configure_logs(settings.log_level, "serve")
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            say(msg("Ivme's console is at {url}", url=_address(listener)))
            say(msg("API key: the one in IVME_API_KEY") if given else msg("API key: {key}", key=secret))
            say(msg("Libraries and jobs: {root}\nCtrl-C stops it.", root=root.root))
            run_app(app, listener)
    if engine.is_running:
        # An orderly exit would take the thread pools away from under a unit, and so fail its job.
        os._exit(0)


def _own_secret(root: FolderStore) -> str:
    """Return the key of the last start, or a new one if there was none or it has been revoked."""
    path = root.root / KEY_FILE
    with suppress(OSError, UnicodeError):
        if find_key(root, stored_key(secret := path.read_text().strip())):
            return secret
    secret = new_secret()
    try:
        _write_private(path, f"{secret}\n")
    except OSError as error:
        raise StoreError(msg("cannot write {path}: {reason}", path=path, reason=os_reason(error))) from None
    return secret


def _write_private(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    path.touch(0o600, exist_ok=False)
    path.write_text(text)


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = _EVERY_ADDRESS.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
