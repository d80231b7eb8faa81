"""A user at the console, in headless Chromium."""

from playwright.sync_api import expect

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-domain-reliability",
    "--disable-sync",
    "--no-pings",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--disable-smooth-scrolling",
]
PATIENCE_MS = 180_000
"""Enough for numba to compile its kernels on a busy machine."""

expect.set_options(timeout=PATIENCE_MS)


class Visit:
    def __init__(self, browser, served, locale="en-GB", size=(1280, 900), signed_in=True):
        self.served, self.errors, self.requested = served, [], []
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(locale=locale, viewport=viewport)
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.on("request", lambda request: self.requested.append(request.url))
        self.page = page = self.context.new_page()
        page.on("console", lambda said: said.type in ("error", "warning") and self.errors.append(said.text))
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("dialog", lambda dialog: (self.errors.append(f"alert({dialog.message})"), dialog.dismiss()))
        page.goto(served.url)
        if signed_in:
            self.sign_in(served.key)
            expect(page.get_by_role("navigation")).to_be_visible()

    def sign_in(self, key):
        self.page.locator("#key").fill(key)
        self.page.keyboard.press("Enter")

    def open(self, address):
        self.page.evaluate("address => location.hash = address", f"#/{address}")

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).first.click()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def field(self, label):
        return self.page.get_by_label(label, exact=True).filter(visible=True)

    def enter(self, values):
        for label, value in values.items():
            control = self.field(label)
            is_list = control.evaluate("node => node.tagName") == "SELECT"
            control.select_option(value) if is_list else control.fill(value)

    def fact(self, label):
        return self.page.locator(".facts div").filter(has_text=label).locator("dd")

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def settled(self):
        expect(self.page.locator("[aria-busy]")).to_have_count(0)

    def download(self, name):
        with self.page.expect_download() as waiting:
            self.press(name)
        return waiting.value.path().read_bytes()

    def job(self):
        """Return the id of the job whose page this is."""
        self.page.wait_for_url(lambda url: "#/jobs/" in url)
        return self.page.url.rpartition("/")[2]

    def drop(self, files):
        """Drag files, given as bytes by name, onto the page's drop zone."""
        script = """(zone, files) => {
            const dataTransfer = new DataTransfer();
            for (const [name, data] of files) dataTransfer.items.add(new File([new Uint8Array(data)], name));
            zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
        }"""
        self.page.locator(".drop").evaluate(script, [[name, list(data)] for name, data in files.items()])

    def refusals(self):
        """Forget and return the statuses of refused requests, which Chromium logs as errors."""
        refused = [each for each in self.errors if each.startswith("Failed to load resource")]
        self.errors = [each for each in self.errors if each not in refused]
        return [int(each.partition("status of ")[2][:3]) for each in refused]

    def check(self):
        assert self.errors == []
        own = f"{self.served.url}/", f"blob:{self.served.url}/"
        assert [url for url in self.requested if not url.startswith(own)] == []
        assert not any(self.served.key in url for url in self.requested)
        assert self.served.key not in self.served.log.read_text() + self.served.printed.read_text()
