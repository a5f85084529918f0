"""The folder that `levers` leaves behind."""

from pathlib import Path

from scenarios import Reading
from scenarios.files.atomic import together, write_json
from sim.report.folders.files import discard, plot_files, write_csv
from sim.report.pages import levers
from sim.report.pages.html import write_page
from sim.report.wording.levers import as_options
from sim.results.levers import Lever, Ranking

FILES = (levers.FILE, "summary.json", "report.html")


@together()
def write_levers(folder: Path, ranking: Ranking, draw: bool, reading: Reading) -> None:
    """Write the table, the summary, the bar chart and the report."""
    header = [name for name in Lever._fields if name != "changes"]
    rows = [(*[getattr(it, name) for name in header], as_options(it)) for it in ranking.levers]
    write_csv(folder / levers.FILE, [*header, "options"], rows)
    write_json(folder / "summary.json", ranking.to_dict() | reading.of_changes())
    pictures = {}
    if draw:
        from sim import plots
        from sim.plots.saving import save_all

        pictures = save_all(folder, {"levers": plots.savings(ranking)})
    else:
        discard(folder / file for file in plot_files(["levers"]))
    write_page(folder, levers.page(ranking, pictures, reading))
