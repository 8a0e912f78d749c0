"""A patient's hand on the screen, by Chromium's own touch events."""

from playwright.sync_api import expect

BEAT_MS = 100
SCATTER = (0.5, 0.9, 0.1, 0.97, 0.3, 0.7)  # Where on a button trembling taps fall, as shares of its size


def control(page, name):
    return page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name))


def steady(page):
    """Waits until every control will take a press."""
    expect(page.locator("body.watched:not(.held)")).to_have_count(1)


def press(page, name):
    """Presses as a patient who means it. If the page moves at that very moment, they lift their hand and try again."""
    for _ in range(3):
        control(page, name).scroll_into_view_if_needed()
        steady(page)
        control(page, name).tap()
        if not page.locator("#lift").is_visible():
            return
    raise AssertionError(f"the page would not take a press on {name!r}")


def choose(page, *names):
    """Activates controls as a screen reader does, which needs no wait."""
    for name in names:
        control(page, name).evaluate("(button) => button.click()")


def aim(page, name):
    """The middle of a control, once it is on the screen and will take a press."""
    control(page, name).scroll_into_view_if_needed()
    steady(page)
    box = control(page, name).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def tremble(page, box, taps=6):
    for share in SCATTER[:taps]:
        page.touchscreen.tap(box["x"] + box["width"] * share, box["y"] + box["height"] * share)
        page.wait_for_timeout(BEAT_MS)


def tap_on(page, point, *, taps, gap_ms):
    for _ in range(taps):
        page.wait_for_timeout(gap_ms)
        page.touchscreen.tap(*point)


def stroke(page, start, *offsets, before_lifting=None):
    """One finger comes down at `start`, moves through each of the offsets from there, and is lifted."""
    x, y = start
    session = page.context.new_cdp_session(page)
    session.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
    for right, down in offsets:
        point = {"x": x + right, "y": y + down}
        session.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [point]})
    if before_lifting:
        before_lifting()
    page.wait_for_timeout(BEAT_MS)  # So that it is no flick
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    session.detach()
