import numpy as np
import pytest

from evolution.tapping.classifiers import load_scorer
from evolution.tapping.recording import preprocess, read_hand
from evolution.tapping.steadiness import median_score, unsteady_range
from inference import InputError
from lidwatch.commands.tapping.hand_report import rest_report, tapping_report

TIME_S = np.arange(600) / 60
APART_CM = 1 + 6 * np.sin(np.pi * 2.5 * TIME_S) ** 2 + np.random.default_rng(0).normal(0, 0.02, 600)
POSITIONS = "time_s,thumb_x_cm,thumb_y_cm,thumb_z_cm,finger_x_cm,finger_y_cm,finger_z_cm"


def write(folder, header, *columns, change=str):
    rows = (",".join(f"{value:.3f}" for value in row) for row in np.column_stack([TIME_S, *columns]))
    (path := folder / "hand.csv").write_text(change("\n".join([header, *rows])), "utf-8")
    return path


def positions(thumb=(5.0, 2.0, -3.0)):
    table = np.tile(thumb, (600, 2))
    table[:, 3] += APART_CM
    return table


@pytest.mark.parametrize("mark", [0, -9999])
@pytest.mark.parametrize("columns", [slice(0, 3), slice(3, 6), slice(0, 6), None])
def test_a_lost_marker_is_bridged(tmp_path, columns, mark):
    table = positions() if columns else APART_CM[:, None].copy()
    table[[60, 61, 62, 205], columns or 0] = mark
    hand = read_hand(write(tmp_path, POSITIONS if columns else "time_s,separation_cm", table))
    assert hand.separation_cm == pytest.approx(APART_CM[: len(hand.separation_cm)], abs=0.3)
    assert hand.notes[0].startswith("4 rows had a lost marker")


def test_a_marker_lost_for_long_is_refused(tmp_path):
    table = positions()
    table[100:130, 3:] = 0
    with pytest.raises(InputError, match=r"gap.*lost marker"):
        read_hand(write(tmp_path, POSITIONS, table))


def test_true_zeros_are_kept(tmp_path):
    assert not read_hand(write(tmp_path, POSITIONS, positions((0.0, 0.0, 0.0)))).notes
    assert not read_hand(write(tmp_path, "time_s,separation_cm", np.maximum(APART_CM - 3, 0))).notes


@pytest.mark.parametrize(
    "change", [lambda text: text.replace("-", "\u2212"), lambda text: text.replace(",", ";").replace(".", ",")]
)
def test_numbers_as_programs_write_them(tmp_path, change):
    hand = read_hand(write(tmp_path, POSITIONS, positions(), change=change))
    assert hand.separation_cm == pytest.approx(APART_CM, abs=0.01)


def test_decimal_commas_between_commas_are_refused(tmp_path):
    with pytest.raises(InputError, match="more cells than the header"):
        read_hand(write(tmp_path, "time_s,separation_cm", APART_CM, change=lambda text: text.replace(".", ",")))


def test_a_column_that_cannot_be_read_is_named(tmp_path):
    with pytest.raises(InputError, match="'thumb_z_cm' holds no plain numbers"):
        read_hand(write(tmp_path, POSITIONS, positions(), change=lambda text: text.replace("-3.000", "(3.000)")))


def test_a_second_hand_is_named(tmp_path):
    hand = read_hand(write(tmp_path, "time_s,left_separation_cm,right_separation_cm", APART_CM, APART_CM))
    assert "'right_separation_cm' was not used" in hand.notes[0]


def test_the_median_is_steady_where_the_score_is_not():
    eq9 = load_scorer("eq9")
    least, most = unsteady_range(eq9, APART_CM)
    assert least <= eq9.scores([preprocess(APART_CM)])[0] <= most
    assert median_score(eq9, APART_CM[1:]) == pytest.approx(median_score(eq9, APART_CM), rel=0.02)


def test_the_reports_pass_on_their_warnings(tmp_path, capsys):
    summary, *_ = tapping_report(write(tmp_path, "time_s,separation_cm", APART_CM), [])
    assert summary["eq9_median"] == pytest.approx(median_score(load_scorer("eq9"), APART_CM), rel=0.02)
    assert "eq9 is unsteady" in capsys.readouterr().err
    angles = np.column_stack([40 + APART_CM, APART_CM])
    angles[50] = 0
    path = write(tmp_path, "time_s,yaw_deg,roll_deg", angles, change=lambda text: text + "\n10,41,1\n10.017,41,1")
    rest_report(path)
    assert "lost marker" in capsys.readouterr().err
