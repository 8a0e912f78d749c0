"""The patient's real page in Chromium, with the Bluetooth of a bus that we started."""

from contextlib import contextmanager

from benchmarks.parts.browser import running_chromium

SCREEN = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
PATIENCE_S = 300


@contextmanager
def chromium_phone(url, bus_address, caller):
    arguments = ["--headless=new", "--enable-blink-features=WebBluetooth"]
    with running_chromium(arguments=arguments, environment={"DBUS_SYSTEM_BUS_ADDRESS": bus_address}) as browser:
        context = browser.new_context(base_url=url, **SCREEN)
        context.add_cookies([{"name": "lidwatch_phone", "value": caller.secret, "url": url}])
        yield Phone(context.new_page())


class Phone:
    def __init__(self, page):
        self.page, self.errors, self._offered = page, [], None
        page.on("pageerror", lambda error: self.errors.append(error))
        self._cdp = page.context.new_cdp_session(page)
        self._cdp.on("DeviceAccess.deviceRequestPrompted", lambda prompt: setattr(self, "_offered", prompt))
        self.load()

    def load(self):
        self.page.goto("/me")
        self._cdp.send("DeviceAccess.enable")
        self.until(lambda: self.page.evaluate("navigator.bluetooth.getAvailability()"))

    def pick(self, serial):
        def listed():
            return self._offered and next((d["id"] for d in self._offered["devices"] if serial in d["name"]), None)

        self._open_list()
        device = self.until(listed)
        self._cdp.send("DeviceAccess.selectPrompt", {"id": self._offered["id"], "deviceId": device})
        self.until(lambda: self.page.locator("#progress").is_visible() or self.outcomes())

    def pick_none(self, meanwhile):
        """Opens the list of bands, calls `meanwhile`, and closes it again."""
        self._open_list()
        self.until(lambda: self._offered)
        meanwhile()
        self._cdp.send("DeviceAccess.cancelPrompt", {"id": self._offered["id"]})

    def _open_list(self):
        self._offered = None
        self.page.locator("#collect").evaluate("(button) => button.click()")  # A finger would have to wait.

    def hide_for(self, seconds):
        """Android hides the page and then freezes it. Playwright's pages are always in view, so that part is told."""
        tell = """hidden => {
            Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
            document.dispatchEvent(new Event("visibilitychange"));
        }"""
        self.page.evaluate(tell, True)
        self._cdp.send("Debugger.enable")
        self._cdp.send("Debugger.pause")
        self.page.wait_for_timeout(1000 * seconds)
        self._cdp.send("Debugger.disable")
        self.page.evaluate(tell, False)

    def outcomes(self):
        return self.page.locator("#outcomes p").all_inner_texts()

    def until(self, condition):
        for _ in range(10 * PATIENCE_S):
            if result := condition():
                return result
            self.page.wait_for_timeout(100)
        raise TimeoutError(f"the page still says: {self.page.locator('#collecting').inner_text()}")
