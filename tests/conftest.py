import os

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, before NumPy loads
pytest.register_assert_rewrite("tests.running", "tests.stack")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


_STACKS = ["faults", "dask", "celery"]


def _group(item):
    """The faults on Celery mostly wait, so they have a stack of their own and wait beside the rest."""
    values = item.callspec.params if hasattr(item, "callspec") else {}
    if not ({"stack", "celery_stack"} & set(item.fixturenames) or values.get("store") == "s3"):
        return f"{item.path.parent.name}.{item.path.stem}"
    executor = values.get("stack", "celery")
    return "faults" if executor == "celery" and item.path.name == "test_faults.py" else executor


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """In parallel, a stack's tests stay in one process, as do a module's, and the stacks go first."""
    if hasattr(config, "workerinput"):
        for item in items:
            item.add_marker(pytest.mark.xdist_group(_group(item)))
        items.sort(key=lambda item: [*_STACKS, _group(item)].index(_group(item)))


@pytest.fixture(autouse=True)
def ivme_home(tmp_path, monkeypatch):
    """Keep every test out of the user's own store."""
    home = tmp_path / "ivme-home"
    for name in [name for name in os.environ if name.startswith("IVME_") and name != "IVME_REFERENCE_DATA"]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("IVME_HOME", str(home))
    return home


@pytest.fixture(scope="session", autouse=True)
def _untranslated():
    from tests.untranslated import watch

    with pytest.MonkeyPatch.context() as patch:
        yield watch(patch)


@pytest.fixture(autouse=True)
def _all_in_turkish(request, _untranslated):
    """Fail a test whose jobs, or whose fixtures' jobs, said something that a Turkish report could not."""
    yield
    faults, _untranslated[:] = sorted(set(_untranslated)), []
    if faults and not request.node.get_closest_marker("old_english"):
        pytest.fail("\n".join(["These have no id, or no Turkish:", *faults[:10]]), pytrace=False)


def _running_stack(factory, executor):
    from tests.stack import Stack

    with Stack(factory.mktemp(executor), executor) as stack:
        yield stack


@pytest.fixture(scope="session")
def celery_stack(tmp_path_factory):
    yield from _running_stack(tmp_path_factory, "celery")


@pytest.fixture(scope="session")
def dask_stack(tmp_path_factory):
    yield from _running_stack(tmp_path_factory, "dask")


@pytest.fixture
def stack(request):
    """`ivme up` on Celery, or on the executor that the test is parametrised with."""
    running = request.getfixturevalue(f"{getattr(request, 'param', 'celery')}_stack")
    running.wait_until_ready()
    return running


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    from tests.running import Command

    return Command(tmp_path, monkeypatch, capsys)


@pytest.fixture
def records(tmp_path):
    """The folder from which `cli.run` takes its records."""
    folder = tmp_path / "records"
    folder.mkdir()
    return folder
