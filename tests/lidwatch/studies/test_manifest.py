"""A manifest says whose each file is, and where, when and in which zone it was worn."""

from datetime import date, datetime

import openpyxl
import pytest

from inference import InputError
from tests.lidwatch.studies.made import DAY_S, DOSES, NOON_S, cwa, rows_of, table


def recorded_minutes(study):
    return [60 * day["hours_in_day"] - day["no_data_minutes"] for day in rows_of(study.days)]


def test_every_column(trial):
    trial.add({"raw/0042.csv": table(minutes=10), "logs/a.txt": "time\n2026-06-01 21:03\n"})
    header = "Participant ID,Visit,File,Site,Time zone,From,To,Doses\n"
    row = "007,baseline,raw\\0042.CSV,Left ankle,Asia/Tokyo,2026-06-01 21:02,2026-06-01 21:08,logs/a.txt\n"
    study = trial.add({"manifest.csv": header + row}).run(tz="Europe/London", site="trunk")
    (visit,) = rows_of(study.participants)
    assert (visit["participant"], visit["visit"]) == ("007", "baseline")
    assert visit["sites"] == "left_leg"
    assert visit["zone"] == "Asia/Tokyo"
    assert recorded_minutes(study) == [6]
    assert study.doses["local_time"] == [datetime.fromisoformat("2026-06-01 21:03")]
    assert study.doses["utc_time"] == [datetime.fromisoformat("2026-06-01 12:03Z")]
    assert trial.warnings == []


def test_one_file_of_a_device_that_was_lent_again_is_split_by_the_dates_of_wear(trial):
    trial.add({"a.cwa": cwa(10)})
    trial.add({"manifest.csv": "participant,file,from,to\nA,a.cwa,,2026-06-01 12:04\nB,a.cwa,2026-06-01 12:04,\n"})
    study = trial.run()
    assert recorded_minutes(study) == [4, 6]
    assert study.participants["warnings"] == [None, None]


def test_one_recording_that_two_people_are_given_whole_is_warned_of(trial):
    study = trial.add({"A/a.cwa": cwa(), "B/b.cwa": cwa()}).run()
    assert "A/a.cwa is the same recording as B/b.cwa of B" in study.participants["warnings"][0]
    assert "B/b.cwa is the same recording as A/a.cwa of A" in study.participants["warnings"][1]


def test_each_file_of_a_visit_keeps_to_its_own_dates(trial):
    trial.add({"a.cwa": cwa(10), "b.cwa": cwa(10, seed=1)})
    rows = "A,a.cwa,2026-06-01 12:00,2026-06-01 12:02\nA,b.cwa,2026-06-01 12:07,2026-06-01 12:10\n"
    assert recorded_minutes(trial.add({"manifest.csv": f"participant,file,from,to\n{rows}"}).run()) == [5]


def test_what_one_row_of_a_visit_states_holds_for_the_others(trial):
    trial.add({"a.csv": table(10), "b.csv": table(9)})
    rows = "A,a.csv,left_wrist,Asia/Tokyo,2026-06-01 21:04\na,b.csv,right_wrist,NA,\n"
    study = trial.add({"manifest.csv": f"participant,file,site,zone,to\n{rows}"}).run()
    assert study.participants["sites"] == ["left_wrist right_wrist"]
    assert recorded_minutes(study) == [4]


def test_a_recording_with_no_date_is_told_when_it_began(trial):
    lines = [line.partition(",")[2] for line in table().splitlines()]
    trial.add({"a.csv": "\n".join(lines), "b.csv": "\n".join(lines[:-1])})
    study = trial.add({"manifest.csv": "participant,file,began\nA,a.csv,2026-03-05 09:00\nB,b.csv,\n"}).run(rate_hz=25)
    assert study.days["date"] == [date(2026, 3, 5), None]
    assert study.days["day"] == [1, 1]


@pytest.mark.parametrize("cell", ["x/y/a.cwa", "./x/y/a.cwa", "x", "X\\y\\", "x/*/*.cwa", "**/a.cwa", "a.cwa"])
def test_a_cell_may_name_a_file_a_folder_or_a_pattern(trial, cell):
    trial.add({"x/y/a.cwa": cwa(), "xx/b.cwa": cwa(seed=1), "manifest.csv": f"participant,file\nA,{cell}\n"})
    assert trial.whose() == {"x/y/a.cwa": ("A", "1")}


def test_a_full_path_will_do_and_so_will_one_from_the_manifest(trial, tmp_path):
    trial.add({"a.cwa": cwa(), "b.cwa": cwa(seed=1)})
    manifest = tmp_path / "people.csv"
    manifest.write_text(f"participant,file\nA,{trial.folder / 'a.cwa'}\nB,trial/b.cwa\n")
    assert trial.whose(manifest=manifest) == {"a.cwa": ("A", "1"), "b.cwa": ("B", "1")}


def test_a_row_with_no_file_takes_the_participants_folder_and_its_visits(trial):
    trial.add({"007/v1/a.csv": table(), "007/v2/a.csv": table(start_s=NOON_S + DAY_S), "008/a.cwa": cwa()})
    study = trial.add({"manifest.csv": "participant,zone\n7,Asia/Tokyo\n"}).run()
    assert study.participants["visit"] == ["v1", "v2"]
    assert study.participants["zone"] == ["Asia/Tokyo", "Asia/Tokyo"]
    assert "no visit has them: 008/a.cwa;" in trial.warnings[0]


def test_a_workbook_with_a_spreadsheets_own_dates(trial):
    trial.add({"a.cwa": cwa(10)})
    book = openpyxl.Workbook()
    book.active.append(["participant", "visit", "file", "from", "to"])
    book.active.append([1, 2, "a.cwa", datetime.fromisoformat("2026-06-01 12:03"), date(2026, 6, 1)])
    book.save(trial.folder / "manifest.xlsx")
    study = trial.run()
    assert study.analysed == [("1", "2")]
    assert recorded_minutes(study) == [7]


def test_one_plain_date_settles_the_order_of_all(trial):
    trial.add({"a.cwa": cwa(), "manifest.csv": "participant;file;from;to\nA;a.cwa;01.06.2026;13.06.2026\n"})
    assert recorded_minutes(trial.run()) == [2]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("B,gone.cwa,,,,", "manifest.csv: line 3: 'gone.cwa' was not found"),
        ("B,,,,,", "line 3: no files were found for B"),
        ("B,b.cwa,Leeds,,,", "line 3: the site 'Leeds' is no place on the body"),
        ("B,b.cwa,,London,,", "line 3: 'zone': 'London' is not known"),
        ("B,b.cwa,,,soon,", "line 3: 'from': 'soon' is not a date"),
        ("B,b.cwa,,,2026-07-01,", "'from' would keep no half minute of the recording"),
        ("B,b.cwa,,,,gone.csv", "line 3: 'gone.csv' was not found"),
        ("B,b.cwa,,UTC,,\nB,a.cwa,,Asia/Tokyo,,", "the rows of this visit give different zones"),
        ("B,doses.csv,,,,", "doses.csv: no columns of acceleration"),
    ],
)
def test_a_bad_row_stops_nobody_else(trial, row, words):
    trial.add({"a.cwa": cwa(), "b.cwa": cwa(seed=1), "doses.csv": DOSES})
    study = trial.add({"manifest.csv": f"participant,file,site,zone,from,doses\nA,a.cwa,,,,\n{row}\n"}).run()
    assert study.participants["answer"] == ["cannot_tell", None]
    assert study.participants["problem"][0] is None
    assert words in study.participants["problem"][1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("serial,file\n1234,a.cwa\n", "no header with the needed columns"),
        ("participant,file\n", "it has no rows"),
        ("participant,file\n,a.cwa\n", "line 2 has no participant"),
        ("participant,file\nSmith, J,a.cwa\n", "line 2 has more cells than the header"),
        ("participant,subject,file\nA,B,a.cwa\n", "'participant' and 'subject' mean the same"),
        ("participant,file,from\nA,a.cwa,01/06/2026\n", "could have the day or the month first"),
    ],
)
def test_a_manifest_that_cannot_be_trusted_is_refused(trial, text, words):
    trial.add({"a.cwa": cwa(), "manifest.csv": text})
    with pytest.raises(InputError, match=words):
        trial.run()


def test_a_column_that_is_not_read_is_named(trial):
    trial.add({"a.cwa": cwa(), "manifest.csv": "participant,file,tiemzone\nA,a.cwa,Asia/Tokyo\n"}).plan()
    (warning,) = trial.warnings
    assert warning.startswith("manifest.csv: not read: 'tiemzone'")


@pytest.mark.parametrize("cells", [("2026-06-02 00:00:00", "2026-06-02"), ("46175", "46175.5")])
def test_a_last_date_that_was_saved_as_its_midnight_is_warned_of(trial, cells):
    rows = "A,a.cwa,{}\nB,a.cwa,{}\n".format(*cells)
    trial.add({"a.cwa": cwa(), "manifest.csv": f"participant,file,to\n{rows}"}).plan()
    assert "'to' is a midnight on line 2, so that day is left out" in trial.warnings[-1]


def test_a_row_never_takes_the_files_of_another_visit_or_participant(trial):
    trial.add({"01_1.cwa": cwa(), "001_1.cwa": cwa(seed=1), "B_month6.cwa": cwa(seed=2)})
    trial.add({"manifest.csv": "participant,visit\n01,1\n01,2\nB,\n"})
    pattern = "{participant}_{visit}"
    assert trial.whose(pattern=pattern) == {"01_1.cwa": ("01", "1"), "B_month6.cwa": ("B", "month6")}
    (problem,) = trial.plan(pattern=pattern).problems
    assert "the visit '2' is not among 1" in problem


def test_redcaps_headings_are_read_where_there_are_no_plainer_ones(trial):
    trial.add({"a.cwa": cwa(), "manifest.csv": "record_id,redcap_event_name,file\n6,week_2_arm_1,a.cwa\n"})
    assert trial.whose() == {"a.cwa": ("6", "week_2_arm_1")}
    trial.add({"manifest.csv": "id,participant,phase,visit,file\n1,A,2,first,a.cwa\n"})
    assert trial.whose() == {"a.cwa": ("A", "first")}


@pytest.mark.parametrize("heading", ["participant", "record_id"])
def test_one_file_of_doses_may_serve_everyone_if_it_says_whose_each_is(trial, heading):
    doses = f"{heading},time,amount_mg\n6,2026-06-01 12:00,100\n7,2026-06-01 12:01,50\n6,2026-06-01 16:00,200\n"
    trial.add({"06/a.cwa": cwa(), "07/a.cwa": cwa(seed=1), "08/a.cwa": cwa(seed=2), "all.csv": doses})
    study = trial.add({"manifest.csv": "participant,doses\n06,all.csv\n07,all.csv\n08,all.csv\n"}).run()
    assert study.doses["participant"] == ["06", "06", "07"]
    assert study.doses["amount_mg"] == [100, 200, 50]
    assert study.problems[0].startswith("08: all.csv: it has several people's doses, and none of 08's")
    assert "the same doses" not in str(study.participants["warnings"])


def test_doses_that_two_people_are_given_whole_are_warned_of(trial):
    trial.add({"A/a.cwa": cwa(), "B/a.cwa": cwa(seed=1), "d.csv": DOSES})
    study = trial.add({"manifest.csv": "participant,doses\nA,d.csv\nB,d.csv\n"}).plan()
    assert "d.csv gives the same doses to B" in study.participants["warnings"][0]


def test_a_file_that_the_dates_leave_out_and_a_forgotten_zone_are_warned_of(trial):
    trial.add({"A/a.cwa": cwa(), "A/b.cwa": cwa(start_s=NOON_S + 5 * DAY_S), "B/a.cwa": cwa(seed=1)})
    study = trial.add({"manifest.csv": "participant,zone,to\nA,UTC,2026-06-03\nB,,\n"}).run()
    assert study.participants["warnings"] == [
        "A/b.cwa: none of it lies within the dates of wear; check them, and its clock",
        None,
    ]
    assert trial.warnings[0].startswith("the manifest gives no zone for B,")
