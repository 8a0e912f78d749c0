"""The machine's Chromium, kept from the machine's fonts, time zone and language."""

import os
import shutil
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.sax.saxutils import escape

import matplotlib
from playwright.sync_api import sync_playwright

# DejaVu Sans is wider than the usual fonts of a phone or a desk, so it is a hard case for a layout.
FONT_FILES = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "DejaVuSansMono.ttf")
# The browser's language sets the form, and so the width, of a field for a date or a time.
ZONE_AND_LANGUAGE = {"TZ": "UTC", "LC_ALL": "C.UTF-8", "LANGUAGE": "en_US"}


@contextmanager
def running_chromium(*, arguments=(), environment=None):
    """Yields Playwright's browser. `environment` is added to that of this process."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        raise RuntimeError("Chromium is not installed")
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        variables = os.environ | ZONE_AND_LANGUAGE
        variables["FONTCONFIG_FILE"] = str(_write_font_settings(Path(folder)))
        variables.update(environment or {})
        with closing(playwright.chromium.launch(executable_path=program, args=arguments, env=variables)) as browser:
            yield browser


def _write_font_settings(folder):
    """A file for fontconfig, by which the only fonts are copies of matplotlib's.

    They are hinted as on Debian, since hinting changes the widths of letters.
    """
    for name in FONT_FILES:
        shutil.copy(Path(matplotlib.get_data_path(), "fonts/ttf", name), folder)
    place = escape(str(folder))
    path = folder / "fonts.conf"
    path.write_text(
        f"""<fontconfig>
  <dir>{place}</dir>
  <cachedir>{place}/cache</cachedir>
  <alias><family>monospace</family><prefer><family>DejaVu Sans Mono</family></prefer></alias>
  <match><edit name="family" mode="append_last"><string>DejaVu Sans</string></edit></match>
  <match><edit name="hintstyle"><const>hintslight</const></edit></match>
</fontconfig>
""",
        encoding="utf-8",
    )
    return path
