"""After the warm-up, no job has a kernel to compile, or even to load."""

import importlib
import json
import sys
from pathlib import Path

import pytest
from numba.core.dispatcher import Dispatcher

import ivme
from ivme._kernel_cache import KernelCache
from ivme_services.local import LocalJobs
from ivme_services.registry import REGISTRY
from ivme_services.runtime.settings import Settings
from ivme_services.runtime.warming import warm_up
from tests.deploy.files import PROJECT, output
from tests.deploy.small_jobs import small_jobs


def kernels():
    package = Path(ivme.__file__).parent
    paths = [path for path in package.rglob("*.py") if "ivme._jit import" in path.read_text()]
    names = (".".join(path.relative_to(package.parent).with_suffix("").parts) for path in paths)
    values = [value for name in names for value in vars(importlib.import_module(name)).values()]
    return {each for each in values if isinstance(each, Dispatcher) and isinstance(each._cache, KernelCache)}


def name_of(kernel):
    return f"{kernel.__module__}.{kernel.__name__}"


def signatures():
    return {f"{name_of(kernel)}{signature}" for kernel in kernels() for signature in kernel.signatures}


def with_callees(callers):
    """A kernel's stored code holds that of the kernels that it calls."""
    found, waiting = set(callers), list(callers)
    while waiting:
        function = waiting.pop().py_func
        named = (function.__globals__.get(name) for name in function.__code__.co_names)
        waiting += (new := {each for each in named if isinstance(each, Dispatcher)} - found)
        found |= new
    return found


def survey(folder):
    warm_up(REGISTRY.services)
    missed = kernels() - with_callees([kernel for kernel in kernels() if kernel.signatures])
    found = {"kernels": len(kernels()), "missed": sorted(map(name_of, missed)), "late": {}, "kinds": []}
    jobs = LocalJobs(Settings(home=folder / "home", threads=1))
    for job in small_jobs(folder):
        before = signatures()
        jobs.run(REGISTRY.parse(job), folder)
        found["kinds"].append(job["kind"])
        found["late"] |= dict.fromkeys(signatures() - before, job["kind"])
    return found


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """In a process of its own, where no other test has loaded anything."""
    folder = tmp_path_factory.mktemp("warm")
    return json.loads(output(sys.executable, "-m", "tests.deploy.test_warm_up", folder, cwd=PROJECT))


def test_some_task_s_warm_up_reaches_each_kernel(found):
    assert found["kernels"] > 20
    assert found["missed"] == []


def test_no_job_calls_a_kernel_with_other_types(found):
    assert found["late"] == {}


def test_every_kind_has_a_small_job(found):
    assert set(found["kinds"]) == {kind.name for kind in REGISTRY}


if __name__ == "__main__":
    print(json.dumps(survey(Path(sys.argv[1])), indent=1))
