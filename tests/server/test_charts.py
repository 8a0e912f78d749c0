import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from inference.observations import Note
from server.charts import draw, fits_one_timeline, render, saving
from server.charts.canvas import WIDTH, Canvas
from server.charts.day import printed, view
from server.charts.paints import PAINTS
from tests.days import at, report_of, stretch

MIDNIGHT = at("2026-06-01")
DYSKINESIA_TOP = printed.TOP + 25  # Under the row of doses
HOURS = [("calm", 240), (None, 240), (3, 240), (4, 240), ("walk", 240), ("calm", 240)]


def picture(report, title="A chart"):
    return Image.open(io.BytesIO(render(report, title, "png")))


def patch(image, hour, top, bottom):
    """An hour of a whole day's chart, clear of the grid lines."""
    left, right = (printed.LEFT + (printed.RIGHT - printed.LEFT) * (hour + edge) / 24 for edge in (0.1, 0.9))
    return np.asarray(image.crop([round(v * image.width / WIDTH) for v in (left, top, right, bottom)]), dtype=float)


def test_colours_follow_the_paper():
    image = picture(report_of(stretch(MIDNIGHT, *HOURS), [at("2026-06-01 01:30")])).convert("RGB")
    light, dark = (patch(image, hour, 340, 360).mean(axis=(0, 1)) for hour in (9, 13))
    assert light.argmax() == dark.argmax() == 1
    assert light.sum() > 2 * dark.sum()
    red, green, _ = patch(image, 1, printed.TOP, DYSKINESIA_TOP).reshape(-1, 3).T
    assert (red - green).max() > 150


def test_in_greyscale_no_kind_of_hour_looks_like_another():
    image = picture(report_of(stretch(MIDNIGHT, *HOURS))).convert("L")
    hours = [patch(image, hour, DYSKINESIA_TOP, 440)[:, :40] for hour in (0, 4, 8, 12, 16)]
    for number, one in enumerate(hours):
        for other in hours[:number]:
            assert (np.abs(one - other) > 25).mean() > 0.08


def test_a_png_has_each_word_where_a_notebook_shows_it():
    report, title = report_of(stretch(MIDNIGHT, *HOURS)), "Ζωή שלום Müller"
    draw(report, title).figure.savefig(file := io.BytesIO(), format="png", dpi=150)
    ours, theirs = (
        np.asarray(image.convert("L").reduce(12), float) for image in (picture(report, title), Image.open(file))
    )
    assert np.corrcoef(ours[:20].ravel(), theirs[:20].ravel())[0, 1] > 0.9  # The head of the sheet has only words.
    assert np.abs(ours - theirs).mean() < 2
    assert "not a certified medical device" in picture(report).info["Description"]


def test_twelve_minutes_fill_the_chart():
    shown = view.for_a_sheet(report_of(stretch(at("2026-06-01 09:13:30"), ("calm", 12))))
    assert 24 <= len(shown) <= 28


def test_a_night_is_one_timeline_and_more_is_an_overview():
    assert fits_one_timeline(report_of(stretch(at("2026-06-01 22:00"), ("calm", 600))))
    assert not fits_one_timeline(report_of(stretch(at("2026-06-01 22:00"), ("calm", 1500))))


@pytest.mark.parametrize("days", [1, 4])
@pytest.mark.parametrize("epochs", [[], stretch(MIDNIGHT, ("calm", 0.5)), stretch(MIDNIGHT, *HOURS)])
def test_every_format_names_the_model_and_keeps_text_as_text(epochs, days):
    report = report_of(epochs, dates=[date(2026, 6, day + 1) for day in range(days)])
    title = r"<b>--> $\frac{1}$ & $x^$" + "\x00"
    svg = render(report, title, "svg")
    assert not ElementTree.fromstring(svg).findall(".//{*}b")
    assert b"Model default is not calibrated" in svg
    assert b"under-dosed" in svg
    assert b"Dyskinesia, grade 3 or more" in svg
    assert b"/Count 1" in render(report, title, "pdf")


def test_charts_can_be_drawn_in_threads():
    report = report_of(stretch(MIDNIGHT, *HOURS))
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(lambda _: render(report, "A chart", "png"), range(4)))) == 1


def test_active_time_is_a_kind_of_its_own_in_grey_and_on_every_page(small_clinic):
    epochs = stretch(MIDNIGHT, ("calm", 240), ("chores", 240), (3, 240), ("walk", 240), ("calm", 480))
    image = picture(report_of(epochs)).convert("L")
    active, *others = (patch(image, hour, DYSKINESIA_TOP, 440)[:, :40] for hour in (4, 0, 8, 12))
    assert min((np.abs(active - other) > 25).mean() for other in others) > 0.08
    small_clinic.upload(epochs)
    browser, pages = small_clinic.browser(), small_clinic.pages
    charts = [f"{small_clinic.api}/days/2026-06-01/chart.svg?days={days}" for days in (1, 7)]
    for path in (f"{pages}/days/2026-06-01", f"{pages}/weeks/2026-06-01", f"{pages}/compare", *charts):
        assert "ctive, could hide dyskinesia" in browser.get(path).text, path


def test_the_padding_of_a_short_chart_is_no_missing_data():
    svg = render(report_of(stretch(at("2026-06-01 09:13:30"), ("calm", 47))), "A chart", "svg")
    assert b">of 47 min recorded;<" in svg
    assert b">0 min unmeasured<" in svg
    assert b"No data" not in svg


@pytest.mark.parametrize("days", [1, 4])
def test_no_words_run_off_the_sheet(days):
    kinds = [*HOURS[:5], ("chores", 60), ("tremor", 60)]
    epochs = stretch(MIDNIGHT, *kinds) + stretch(MIDNIGHT, ("calm", 600), site="trunk")
    image = np.asarray(picture(report_of(epochs, dates=[date(2026, 6, n + 1) for n in range(days)])).convert("L"))
    assert image[:, -40:].min() == 255


def test_the_key_explains_what_only_one_band_shows():
    epochs = stretch(MIDNIGHT, ("calm", 300)) + stretch(MIDNIGHT, ("calm", 60), site="trunk")
    assert b"No data (a band)" in render(
        report_of(epochs + stretch(at("2026-06-01 05:00"), ("calm", 1140))), "A", "svg"
    )


def test_the_labels_of_close_notes_do_not_run_together():
    times = {"tea": ("10:00", "10:10"), "post": ("10:15", "10:25"), "nap": ("15:00", "15:10")}
    notes = [Note(at(f"2026-06-01 {a}"), at(f"2026-06-01 {b}"), words, False) for words, (a, b) in times.items()]
    svg = render(replace(report_of(stretch(MIDNIGHT, *HOURS)), notes=notes), "A chart", "svg").decode()
    assert [f">{words}<" in svg for words in times] == [True, False, True]
    assert "10:25: post" in svg


def test_a_name_that_the_font_has_is_printed_as_it_is():
    report = replace(report_of(stretch(MIDNIGHT, ("calm", 1))), identifier="H-17")
    svg = render(report, "Ζωή Müller", "svg").decode()
    assert ("Ζωή Müller" in svg, "Patient H-17" in svg, "ID H-17" in svg) == (True, False, True)


def test_hatching_is_not_clear_in_a_pdf():
    canvas = Canvas()
    for paint in PAINTS.values():
        if paint.hatch:
            canvas.boxes([(10, 10, 50, 50)], paint)
    pdf = saving.as_pdf([canvas], "Hatching")
    assert b"/PatternType" in pdf
    assert b"/CA 0 " not in pdf  # The opacity of strokes, which hatching takes too
