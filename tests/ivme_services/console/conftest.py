import os
import shutil

import pytest

pytest.register_assert_rewrite("tests.ivme_services.console.browsing", "tests.ivme_services.console.serving")


@pytest.fixture(scope="package")
def served(tmp_path_factory):
    from tests.ivme_services.console.serving import Served

    with Served(tmp_path_factory.mktemp("served"), IVME_API_KEY="the-console-tests-own-key") as server:
        yield server


@pytest.fixture
def project(served):
    other = served.another_project()
    with other.http:
        yield other


@pytest.fixture(scope="package")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if path is None:
        why = "the console's tests need Chromium, and there is no `chromium` on the PATH"
        pytest.fail(why) if os.environ.get("CI") == "true" else pytest.skip(why)
    from playwright.sync_api import sync_playwright

    from tests.ivme_services.console.browsing import OFFLINE

    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=OFFLINE) as it,
    ):
        yield it


@pytest.fixture
def visit(browser, project):
    """Open the console in a new browser profile. The test fails on whatever that visit should not do."""
    from tests.ivme_services.console.browsing import Visit

    visits = []

    def begin(**options):
        visits.append(Visit(browser, project, **options))
        return visits[-1]

    yield begin
    for each in visits:
        each.context.close()
        each.check()
