"""On simulated archives. None of this has met the real ones."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from benchmarks.cops import archive, cache
from benchmarks.cops.__main__ import main, study
from benchmarks.cops.diary import WORN, Answer, read_diary
from benchmarks.cops.hours import Hour, Person, person_in
from benchmarks.cops.report import report
from inference.interpreting.lanes import Lane, State
from tests import signals
from tests.benchmarks.cops_archive import Archive, table, zipped

SECONDS = 16 * 60  # Of each hour, which is just enough to judge it
GRADES = "Grade 3 or 4: dyskinesia against good"


def cells(text, first):
    (row,) = (line.strip("| ").split(" | ") for line in text.splitlines() if line.startswith(f"| {first} |"))
    return row[1:]


def hours_in(made, folder):
    made.write(folder)
    return person_in(folder / f"{made.name}.zip", signals.MODEL, cache.Cache(folder / "cache", []), pytest.fail).hours


def brief(hour):
    return table(signals.awake(60), hour)


def test_from_archives_to_figures(tmp_path, capsys, monkeypatch):
    made, calm, chorea = Archive(11, top="COPS-11/"), signals.awake(SECONDS), signals.chorea(SECONDS)
    for day in range(5):  # Neighbours, so that a join that is an hour out turns the result over
        made.add(day, 22, "Good kinesia", 0, left=table(calm, 22))
        made.add(day, 23, "Severe dyskinesia", 3, right=table(chorea, 23))
    made.write(folder := tmp_path / "cops")
    Archive(2).add(0, 9, "No Data", "NaN", wear="Not Worn").write(folder)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "elsewhere"))
    main([str(folder)])
    text = capsys.readouterr().out
    assert "had not met the real COPS archives" in text
    row = cells(text, "COPS-11")
    assert row[:2] == ["10", "10"]
    assert row[2:7] == ["1.00 (5, 5)"] * 5  # The questions about dyskinesia
    assert row[7] == "too few (0, 5)"  # The first about akinesia, which this diary lacks
    assert cells(text, "Severe dyskinesia")[:5] == ["5", "5", "1", "5", "100.0%"]
    assert cells(text, "Good kinesia")[:5] == ["5", "5", "1", "0", "0.0%"]
    assert cells(text, GRADES) == ["5, 5", "1, 1", "0, 0", "too few", "1", "1", "too few"]
    assert cells(text, "Epochs measured") == cells(text, "... with a temperature") == ["320"]
    assert cells(text, "... with no recording") == ["1"]
    assert cells(text, "... whose time is not that of the files named, which are used") == ["0"]
    assert sorted(path.name for path in folder.iterdir()) == ["COPS-11.zip", "COPS-2.zip"]


def test_each_finding_lands_in_its_hour_and_the_temperature_counts(tmp_path):
    made, resting = Archive(1), signals.table(3600)
    made.add(0, 9, "Good kinesia", 0, left=brief(9), right=table(signals.rhythm(300, 5, 200), 9), tremor=2)
    made.add(0, 12, "Severe akinesia", -3, left=table(resting[:30_000], 12))
    made.add(2, 3, "Sleep", "NaN", left=table(resting, 3, every=5, celsius=33.0))
    made.add(4, 3, "Sleep", "NaN", left=table(resting, 3, every=5, celsius=19.0))
    shaking, frozen, warm, cold = (hour.lane for hour in hours_in(made, tmp_path))
    assert shaking.tremor.tolist() == frozen.still.tolist() == [False] * 110 + [True] * 10
    assert (set(warm.state), set(cold.state)) == ({State.ASLEEP}, {State.NOT_WORN})


def test_damage_is_named_and_the_rest_is_used(tmp_path):
    made = Archive(1).add(0, 8, "Good kinesia", 0, left=brief(8), right=zipped({"a.csv": brief(8)})[:-40])
    for hour, content in enumerate([brief(20), "Time;X;Y;Z;Photo;Temp\n", "\0\1\2", zipped({}), b""], 9):
        made.add(0, hour, "Good kinesia", 0, left=content)
    made.add(0, 14, "Good kinesia", 7, left=brief(14)).add(0, 8, "Good kinesia", 0, left=b"").write(tmp_path)
    made.write(tmp_path / "copy")
    (tmp_path / "COPS-2.zip").write_bytes((tmp_path / "COPS-1.zip").read_bytes()[:5000])
    (tmp_path / "COPS-3.zip").write_bytes(zipped({"COPS-3_symptomdiary.csv": "Day,Time\n"}))
    (tmp_path / "COPS-4.zip").write_bytes(zipped({}))
    text = study(tmp_path, tmp_path / "cache")
    assert cells(text, "COPS-1")[:2] == ["6", "1"]
    reasons = [
        "line 8 of the diary: KinesiaScore is '7'",
        "line 9 of the diary: an earlier line names the same hour",
        "08h-09h_rightWrist.zip: it cannot be unzipped",
        "09h-10h_leftWrist.zip: its times are not in the hour",
        "10h-11h_leftWrist.zip: it has a header but no samples",
        "11h-12h_leftWrist.zip: it is a binary file",
        "12h-13h_leftWrist.zip: it holds 0 CSV files",
        "day 0, 13:00, left_wrist: the diary names a file that is not there",
        "copy/COPS-1.zip: this person has been read already",
        "COPS-2.zip: it cannot be unzipped",
        "COPS-3.zip: its diary has no column Kinesia",
        "COPS-4.zip: it holds no diary",
    ]
    for reason, line in zip(reasons, text.partition("## Skipped\n\n")[2].splitlines(), strict=True):
        assert reason in line


def test_only_what_is_new_changed_or_damaged_is_measured_again(tmp_path, monkeypatch):
    made, read, samples_of = Archive(1), [], archive.samples_of
    for hour in (8, 9, 10):
        made.add(0, hour, "Good kinesia", 0, left=brief(hour))
    made.write(tmp_path)

    def watched(opened, member, start):
        read.append(start.hour)
        if read == [8, 9]:
            raise KeyboardInterrupt
        return samples_of(opened, member, start)

    def again():
        before = len(read)
        return study(tmp_path, tmp_path / "cache"), read[before:]

    monkeypatch.setattr(archive, "samples_of", watched)
    with pytest.raises(SystemExit, match="carry on"):
        main([str(tmp_path), "--cache", str(tmp_path / "cache")])
    text, hours = again()
    assert (hours, again()) == ([9, 10], (text, []))
    next(tmp_path.glob("cache/*/*_09h*")).write_bytes(b"\x1f\x8b cut")
    assert again() == (text, [9])
    made.add(0, 10, "Good kinesia", 0, left=table(signals.chorea(60), 10)).write(tmp_path)
    assert again()[1] == [10]
    monkeypatch.setattr(cache, "VERSION", cache.VERSION + 1)
    assert again()[1] == [8, 9, 10]


@pytest.mark.parametrize(
    ("words", "score", "kinesia", "contradicted"),
    [
        ("Slight akinesia", "-1", -1, False),
        ("Slight akinesia", "1", None, True),
        ("Slight akinesia", "NaN", None, True),
        ("Bad dyskinesia", "2.0", 2, False),
        ("Bad dyskinesia", "0", None, True),
        ("No Data", "0", None, True),
        ("No Data", "NaN", None, False),
        ("Sleep", "0", None, False),
    ],
)
def test_a_score_counts_only_where_the_words_allow(words, score, kinesia, contradicted):
    (answer,) = read_diary("\n".join(Archive(1).add(0, 8, words, score).lines), pytest.fail)
    assert (answer.kinesia, answer.contradicted) == (kinesia, contradicted)


def test_the_files_name_outranks_the_diarys_time():
    lines = Archive(1).add(1, 8, "Good kinesia", 0, left=b"", end=8).lines
    (answer,) = read_diary("\n".join(lines), pytest.fail)
    assert (answer.files[0].start - archive.DAY_0, answer.mistimed) == (timedelta(hours=32), True)


def test_people_who_merely_differ_agree_when_pooled_and_not_within():
    def hour(name, kinesia, level_mg, state=State.ASSESSED):
        lane = replace(Lane.empty(120), state=np.full(120, state, np.int8), level_mg=np.full(120, level_mg))
        return Hour(name, Answer((), kinesia, 0, False, WORN), lane)

    people = []
    for number in range(6):
        name, (dyskinetic, level_mg) = f"COPS-{number}", (15, 80.0) if number % 2 else (5, 20.0)
        hours = [hour(name, 2 * (n < dyskinetic), level_mg) for n in range(20)]
        people.append(Person(name, [*hours, hour(name, 2, 500.0, State.WALKING)]))
    text = "\n".join(report(people, [], signals.MODEL))
    *counts, pooled, with_own, over_chance, within = cells(text, "Higher curve: dyskinesia against good")
    assert counts == ["60, 60", "6, 6", "6, 0"]
    assert (pooled[:6], with_own, over_chance, within) == ("0.75 (", "6", "0", "0.50 (0.50-0.50)")
    assert cells("\n".join(report(people[:4], [], signals.MODEL)), GRADES)[3:] == ["too few", "4", "0", "too few"]


def test_a_wrong_folder_is_one_line(tmp_path):
    with pytest.raises(SystemExit, match="holds no file named like"):
        main([str(tmp_path / "missing")])
    (path := tmp_path / "COPS-1.zip").write_text("not a zip")
    with pytest.raises(SystemExit, match="no archive could be read"):
        main([str(tmp_path), "--cache", str(tmp_path / "cache")])
    with pytest.raises(SystemExit, match="check that --cache"):
        main([str(tmp_path), "--cache", str(path)])
