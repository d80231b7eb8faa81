"""What a Dask cluster of the firm's own preloads: `dask worker --preload ivme_services.worker`."""

from ivme_services.runtime.backend import perform
from ivme_services.runtime.worker import dask_setup

__all__ = ["dask_setup", "perform"]
