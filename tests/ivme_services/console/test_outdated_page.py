"""The console's pages of a result that release 0.1.0 got wrong."""

from playwright.sync_api import expect

from tests.ivme_services.console.browsing import Visit
from tests.ivme_services.console.serving import Served
from tests.promises.test_outdated import named, unpacked


def test_the_notice_takes_the_place_of_the_verdict(browser, tmp_path):
    server = Served(tmp_path)
    job = named(unpacked(server.home), "split")
    with server:
        visit = Visit(browser, server, locale="tr-TR")
        visit.open("jobs")
        visit.sees("Güncel değil")
        visit.open(f"jobs/{job}")
        visit.sees("farklı adlar altında sayılmıştır")
        visit.settled()
        expect(visit.page.locator(".verdict")).to_have_count(0)
        visit.context.close()
    assert visit.errors == []
