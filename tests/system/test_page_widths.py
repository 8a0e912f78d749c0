"""Every page of the staff's, on a phone, a tablet and a desk, with ordinary and with doubled text."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

from server.storage.credentials import Kind
from tests import full_record, signals
from tests.system.test_browser import WCAG_22_AA, open_page  # noqa: F401

pytestmark = pytest.mark.system
WIDTHS, TEXT_PX = (390, 820, 1280), (16, 32)

# Nothing may scroll sideways. Everything must be on the screen, and whole.
FAULTS = """() => {
  const faults = [], root = document.documentElement, rem = parseFloat(getComputedStyle(root).fontSize);
  const shown = (selector) => [...document.querySelectorAll(selector)].filter((each) => each.checkVisibility());
  const fault = (words, each) => faults.push(`${words}: ${each.outerHTML.slice(0, 110)}`);
  if (root.scrollWidth > root.clientWidth) faults.push("the page scrolls sideways");
  for (const each of shown(".card, button, .button, th, td"))
    if (each.scrollWidth > each.clientWidth + 1) fault("it overflows", each);
  for (const each of shown("a, button, summary, input, select")) {
    const box = each.getBoundingClientRect();
    if (box.left < 0 || box.right > root.clientWidth) fault("it is off the screen", each);
  }
  for (const each of shown("input:not([type], [size])"))
    if (each.offsetWidth < 8.5 * rem) fault("too narrow to read", each);
  return faults;
}"""
OPEN_ALL = "open => document.querySelectorAll('details.confirm, .menu').forEach((each) => { each.open = open })"


def axe_faults(page):
    page.evaluate("document.querySelector('.menu')?.removeAttribute('open')")  # It lies over other things.
    options = WCAG_22_AA | {"resultTypes": ["violations"]}
    passes, broken = page.evaluate("o => axe.run(o).then((r) => [r.passes.length, r.violations])", options)
    assert passes
    return [f"{rule['id']}: {node['html'][:110]}" for rule in broken for node in rule["nodes"]]


def faults_of(page, name):
    found = []
    page.evaluate(Axe().axe_script)
    page.evaluate("document.querySelectorAll('details:not(.confirm, .menu)').forEach((each) => { each.open = true })")
    for text_px in TEXT_PX:
        page.evaluate(f"document.documentElement.style.fontSize = '{text_px}px'")
        for width in WIDTHS:
            page.set_viewport_size({"width": width, "height": 900})
            faults = page.evaluate(FAULTS)
            page.evaluate(OPEN_ALL, True)
            faults += page.evaluate(FAULTS)
            if text_px == TEXT_PX[0] or width == WIDTHS[0]:  # Doubled text on a wider screen lays out as one of these.
                faults += axe_faults(page)
            page.evaluate(OPEN_ALL, False)
            found += [f"{name} at {width} px, text {text_px} px: {fault}" for fault in dict.fromkeys(faults)]
    return found


def test_every_page_fits_and_is_accessible(small_clinic, open_page, tmp_path):  # noqa: F811
    full_record.fill(small_clinic)
    tabs, faults, base = {username: open_page() for username in ("doctor", "boss")}, {}, small_clinic.pages
    for username, page in tabs.items():
        session = small_clinic.issue(Kind.SESSION, username=username)
        page.context.add_cookies([{"name": "lidwatch_session", "value": session, "url": small_clinic.url}])

    def look(page, name):
        faults[name] = faults_of(page, name)

    for username, path, _ in full_record.staff_pages(small_clinic):
        tabs[username].goto(path)
        look(tabs[username], re.sub(r"\W+", "-", path.removeprefix(base)).strip("-") or "patients")
    assert {"overview", "admin", "sign-in", "rate", "fit", "recordings", f"days-{full_record.DAY}"} <= set(faults)

    # What only a press leads to
    page = tabs["doctor"]
    for path, button in (("fit", "Use these thresholds"), ("set-up", "QR code for"), ("set-up", "Code for a gateway")):
        page.goto(f"{base}/{path}")
        with page.expect_navigation():
            page.get_by_role("button", name=button).click()
        look(page, button)
    page.goto(f"{base}/recordings")
    file = signals.write_csv(tmp_path / "left_wrist.csv", signals.timed(signals.chorea(60)))
    page.get_by_label("Drop a logger's files").set_input_files(file)
    page.get_by_role("button", name="Add to").wait_for(timeout=60_000)
    look(page, "reading")
    page.goto(f"{base}/compare?before_from=never")
    look(page, "problem")
    assert not any(faults.values()), "\n".join(fault for each in faults.values() for fault in each)
