"""Compiles or loads ahead of time what jobs will need."""

from collections.abc import Sequence

from ivme_services.registry import REGISTRY


def warm_up(services: Sequence[str]) -> None:
    """A kind is planned and combined by its own service, often with the kernels of another's tasks."""
    tasks = (task for kind in REGISTRY for task in kind.tasks if {kind.service, task.service} & set(services))
    for each in dict.fromkeys(task.warm_up for task in tasks if task.warm_up):
        each()
