"""The `IVME_*` environment variables."""

from pathlib import Path
from typing import Literal, TypeVar

from pydantic import Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from ivme_jobs.embedded import usable_cores
from ivme_jobs.errors import BadInputError
from ivme_jobs.faults import pydantic_says
from ivme_messages import about, joined, msg, os_reason
from ivme_services.limits import Limits

STACK_SETTINGS = "settings.env"
"""The file in which `ivme up` leaves its servers' addresses and passwords."""

_ENDPOINT = r"^https?://[^/@\s]+/?$"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="IVME_", env_ignore_empty=True, use_attribute_docstrings=True
    )

    home: Path = Field(default_factory=lambda: Path.home() / ".ivme")
    """The folder store."""
    threads: int = Field(default_factory=usable_cores, ge=1)
    """How many shards one process runs at once."""
    esm_url: str = Field("https://esm-db.eu", pattern=r"^https?://[^/@\s?#]+(/[^\s?#]*)?$")
    """The only address from which `ivme library fetch` takes records."""
    esm_token: SecretStr | None = None
    """ESM's signed message, for restricted records."""
    esm_pause_s: float = Field(1.0, ge=0, le=60)
    """Between two requests. It doubles with each retry."""
    esm_timeout_s: float = Field(180.0, gt=0, le=3600)


class ServerSettings(Settings, Limits):
    """Those of a deployment. With no S3 endpoint its store is the folder `home`, which all must share."""

    s3_endpoint: str | None = Field(None, pattern=_ENDPOINT)
    s3_bucket: str = Field("ivme", pattern=r"^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$")
    s3_region: str = "us-east-1"
    s3_access_key: str | None = None
    s3_secret_key: SecretStr | None = None
    executor: Literal["celery", "dask"] = "celery"
    broker_url: SecretStr | None = None
    dask_scheduler: str | None = None
    host: str = "127.0.0.1"
    """Where the gateway listens."""
    port: int = Field(8000, ge=1, le=65535)
    allow_fetch: bool = False
    """Whether a project's key may make the gateway fetch records from ESM."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    heartbeat_file: Path | None = None
    """A worker touches it every few seconds while it can take work."""
    backup_s3_endpoint: str | None = Field(None, pattern=_ENDPOINT)
    """The S3 server that backups are on, if it is not the store's."""
    backup_s3_region: str = "us-east-1"
    backup_s3_access_key: str | None = None
    backup_s3_secret_key: SecretStr | None = None


_Settings = TypeVar("_Settings", bound=Settings)


def load_settings() -> Settings:
    return _load(Settings, {})


def load_server_settings(stack_data: Path | None = None) -> ServerSettings:
    """Read the environment; over it, the settings of the `ivme up` that runs on the folder `stack_data`."""
    if stack_data is None:
        return _load(ServerSettings, {})
    try:
        lines = (stack_data / STACK_SETTINGS).read_text().splitlines()
    except OSError as error:
        raise BadInputError(
            msg(
                "--data: cannot read {filename} ({reason}); is `ivme up` running on that folder?",
                filename=error.filename,
                reason=os_reason(error),
            )
        ) from None
    pairs = (line.removeprefix("IVME_").partition("=") for line in lines)
    return _load(ServerSettings, {name.lower(): value for name, _, value in pairs})


def _load(model: type[_Settings], given: dict[str, str]) -> _Settings:
    try:
        return model(**given)  # type: ignore[arg-type]
    except ValidationError as error:
        faults = (
            about(f"IVME_{str(fault['loc'][0]).upper()}", pydantic_says(fault)) for fault in error.errors()
        )
        raise BadInputError(joined("\n", faults)) from None
