"""A name in a script that the charts' own font lacks, with and without a font for it."""

from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.font_manager import FontEntry, fontManager

from server.charts import lettering, render
from tests.days import at, report_of, stretch

NAME = "Ann \N{HIRAGANA LETTER NO}"


def forget_fonts():
    lettering.families_for.cache_clear()
    lettering._family_with.cache_clear()
    lettering._fonts.cache_clear()


@pytest.fixture
def extra_font(monkeypatch):
    """The family of a newly installed font. It is matplotlib's STIX, which has the letter, under another name."""
    file = Path(matplotlib.get_data_path(), "fonts/ttf/STIXGeneral.ttf")
    font = FontEntry(fname=str(file), name="Extra Sans", size="scalable")
    monkeypatch.setattr(fontManager, "ttflist", [*fontManager.ttflist, font])
    forget_fonts()
    yield font.name
    forget_fonts()


def families_by_label(identifier):
    """Each text on a chart that has the name as its title, and the fonts that it is set in."""
    report = report_of(stretch(at("2026-06-01"), ("calm", 1)))
    svg = render(replace(report, identifier=identifier), NAME, "svg")
    labels = ElementTree.fromstring(svg).findall(".//{*}text")
    return {label.text: label.get("font-family") for label in labels}


def test_a_name_that_no_font_has_gives_way_to_the_identifier():
    labels = families_by_label("H-17")
    assert "Patient H-17" in labels
    assert NAME not in labels


def test_with_no_identifier_the_missing_letter_is_a_question_mark():
    assert "Ann ?" in families_by_label("")


def test_an_installed_font_prints_the_name(extra_font):
    labels = families_by_label("H-17")
    assert extra_font in labels[NAME]
    assert "Patient H-17" not in labels
