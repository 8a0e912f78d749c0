"""Writes a study's results. All are drafted before any takes its place, so they stay of one run."""

from inference.interpreting.model import Model
from lidwatch.studies.columns import CSV_TABLES, EPOCHS
from lidwatch.studies.kept import Kept
from lidwatch.studies.out_folder import ABOUT, PAGE, OutFolder
from lidwatch.studies.request import Request
from lidwatch.studies.results.about import about_text
from lidwatch.studies.results.gathered import Gathered
from lidwatch.studies.results.page import write_page
from lidwatch.studies.results.tables import write_table


def publish(gathered: Gathered, request: Request, model: Model, out: OutFolder) -> None:
    """Bring the tables, README.txt and the page up to date, and remove any epochs that were not asked for."""
    names = [ABOUT, PAGE]
    out.draft(ABOUT).write_bytes(about_text(request, gathered.found.way, model).encode())
    write_page(gathered, request, model, out.draft(PAGE))
    for table in CSV_TABLES:
        write_table(table, gathered, out.draft(table.file))
        names.append(table.file)
    if request.epochs:
        from lidwatch.studies.results.epochs import join_epochs  # polars is slow to load.

        parts = [Kept(out).epochs_path(visit.slug) for visit, findings in gathered if findings.answer]
        join_epochs(parts, out.draft(EPOCHS.file))
        names.append(EPOCHS.file)

    out.check_not_open()
    if not request.epochs:
        (out.path / EPOCHS.file).unlink(missing_ok=True)
    for name in names:
        out.publish(out.draft(name), out.path / name)
