"""Compares the two sides' results, and prints what differs."""

import difflib
import re
from pathlib import Path
from tempfile import mkdtemp

from benchmarks.same_results.errors import CannotCompare
from benchmarks.same_results.probe import CRASHED

MOST_DIFFS = 3  # For each part. One fault often changes hundreds of results in the same way.
MOST_NAMES = 12
MOST_SAVED = 50
DIFF_LINES = 14
CONTEXT_LINES = 2
WIDTH = 160


def compare_part(part: str, before: dict[str, str], after: dict[str, str]) -> bool:
    """Prints how one part's results compare. True if they are the same."""
    if not before or not after:
        raise CannotCompare(f"the probe of {part} gave no results")
    names = list(before | after)
    differing = [name for name in names if before.get(name) != after.get(name)]
    if differing:
        print(f"{part}: {len(differing):,} of {len(names):,} results differ")
        _show(differing, before, after)
    else:
        print(f"{part}: {len(names):,} results are the same")

    for name in names:
        if CRASHED in after.get(name, "") and name not in differing:
            print(f"  warning: both sides crash on {name}")
    print(end="", flush=True)
    return not differing


def _show(differing: list[str], before: dict[str, str], after: dict[str, str]) -> None:
    for name in differing[:MOST_DIFFS]:
        print(f"  {name}")
        if name not in before:
            print("      only the working tree gives this result")
        elif name not in after:
            print("      only the earlier commit gives this result")
        else:
            for line in short_diff(before[name], after[name]):
                print(f"      {line}")
    for name in differing[MOST_DIFFS:MOST_NAMES]:
        print(f"  {name}")
    if len(differing) > MOST_NAMES:
        print(f"  and {len(differing) - MOST_NAMES:,} more")
    folder = _save(differing, before, after)
    print(f"  For more, see {folder / 'names.txt'}, or run: diff -ru {folder / 'earlier'} {folder / 'working'}")


def short_diff(before: str, after: str) -> list[str]:
    """The lines about the first difference. The earlier commit's begin with -, and the working tree's with +."""
    old = _short_lines(before)
    new = _short_lines(after)
    alike = 0
    while alike < min(len(old), len(new)) and old[alike] == new[alike]:
        alike += 1

    # difflib would take minutes over the whole of a long result.
    nearby = slice(max(alike - CONTEXT_LINES, 0), alike + 10 * DIFF_LINES)
    diff = list(difflib.unified_diff(old[nearby], new[nearby], n=CONTEXT_LINES))
    without_headings = diff[3:]
    return [line.rstrip("\n").replace("\r", "\\r") for line in without_headings[:DIFF_LINES]]


def _short_lines(text: str) -> list[str]:
    """The text's lines, with long ones broken up, since JSON and SVG come as one line."""
    lines = []
    for line in text.splitlines(keepends=True):
        if len(line) <= WIDTH:
            lines.append(line)
            continue
        for piece in re.split(r'(?<=,)(?= ?["{])|(?<=>)(?=<)', line):
            lines += [piece[first : first + WIDTH] for first in range(0, len(piece), WIDTH)]
    return lines


def _save(differing: list[str], before: dict[str, str], after: dict[str, str]) -> Path:
    """Writes the names of all the results that differ, and both versions of the first few."""
    folder = Path(mkdtemp(prefix="same-results-differences-"))
    (folder / "names.txt").write_text("\n".join(differing) + "\n")
    for side, results in (("earlier", before), ("working", after)):
        (folder / side).mkdir()
        for number, name in enumerate(differing[:MOST_SAVED], 1):
            plain_name = re.sub(r"[^\w.]+", "-", name)[:100]
            lines = [line.rstrip("\n") for line in _short_lines(results.get(name, ""))]
            (folder / side / f"{number:02}-{plain_name}.txt").write_text("\n".join(lines), errors="replace")
    return folder
