import pytest

from inference import InputError
from inference.recordings.sheets.label_file import read_labels


@pytest.fixture
def read(tmp_path):
    def read(header, *rows, **options):
        lines = [f"file;subject;grade;{header}", *(f"labels.csv;a;{n};{row}" for n, row in enumerate(rows))]
        (path := tmp_path / "labels.csv").write_text("\n".join(lines))
        said = []
        return read_labels(path, ["grade"], said.append, **options), " ".join(said)

    return read


@pytest.mark.parametrize(
    ("header", "row", "warned"),
    [
        ("start_time;end_time", "30;90", True),
        ("from;to", "30;90", True),
        ("Begin (sec);Stop (sec)", "0:30;90", False),
        ("StartTime_ms;EndTime_ms", "30000;90000", False),
        ("start_min;end_min", "0,5;1,5", False),
        ("onset_s;duration_s", "30;60", False),
    ],
)
def test_a_stretch_under_other_names(read, header, row, warned):
    (label,), said = read(header, row)
    assert (label.seconds("start_s"), label.seconds("end_s"), bool(said)) == (30, 90, warned)


def test_clock_times_take_their_date_in_the_files_one_order(read):
    labels, _ = read("date;Start time (UTC);End time (UTC)", "06/01/2026;10:00;10:05", "06/13/2026;10:00;10:05")
    assert [label.text("start") for label in labels] == ["2026-06-01 10:00 UTC", "2026-06-13 10:00 UTC"]


def test_one_number_format_holds_for_the_file(read):
    labels, _ = read("start_s;end_s", "1,200;1.200", "0,5;2")
    assert (labels[0].seconds("start_s"), labels[0].seconds("end_s")) == (1.2, 1200)


@pytest.mark.parametrize(
    ("header", "rows", "options", "words"),
    [
        ("minute", ["1"], {}, "'minute' was not used"),
        ("onset;duration", ["55;8"], {}, "'onset' was not used"),
        ("exclude", ["yes"], {}, "'exclude' was not used"),
        ("a;b", ["0;10", "10;20"], {}, "whole of one recording differently"),
        ("start;start_s", ["10:00;5"], {}, "both clock times and seconds"),
        ("start_s", ["5"], {"whole_files": True}, "'start_s' was not used"),
    ],
)
def test_what_is_not_used_is_named(read, header, rows, options, words):
    assert words in read(header, *rows, **options)[1]


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("start_sample;end_sample", "0;1000", "'start_sample' cannot be read"),
        ("start_s;begin_s", "0;1", "both give the start"),
        ("grade", "3", "more than one column 'grade'"),
        ("start_s", "0;5", "more cells than the header"),
        ("start;duration_s", "10:00;60", "no start in seconds"),
    ],
)
def test_what_could_be_misread_is_refused(read, header, row, words):
    with pytest.raises(InputError, match=words):
        read(header, row)[0][0].seconds("end_s")
