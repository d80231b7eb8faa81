"""A server's log: one JSON object a line, on standard error."""

import logging

import structlog


def configure_logs(level: str, role: str) -> None:
    def add_role(_: object, __: str, event: structlog.typing.EventDict) -> structlog.typing.EventDict:
        event.pop("color_message", None)
        event.pop("data", None)  # Celery's copy of the message
        return {"role": role, "pid": event["_record"].process, **event}

    handler = logging.StreamHandler()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=[
                structlog.processors.TimeStamper("iso", key="time"),
                structlog.stdlib.add_log_level,
                structlog.stdlib.add_logger_name,
                structlog.stdlib.ExtraAdder(),
                add_role,
                structlog.processors.format_exc_info,
            ],
            processor=structlog.processors.JSONRenderer(),
        )
    )
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    for name in ("ivme_jobs", "ivme_services"):
        logging.getLogger(name).setLevel(level.upper())
    logging.getLogger("urllib3").setLevel(logging.ERROR)  # it tells of every retry
    dask = logging.getLogger("distributed")
    dask.handlers, dask.propagate = [], True
    dask.setLevel(logging.WARNING)
