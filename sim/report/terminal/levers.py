"""A ranking of improvements in the terminal."""

from sim.report.terminal.console import MOST_ROWS, say, table
from sim.report.wording import levers as wording
from sim.results.levers import Ranking

MOST_NAMED = 12


def show_ranking(ranking: Ranking) -> None:
    """Print the table, the step sizes, and last the answer."""
    (header, rows), scenario = wording.table(ranking), ranking.scenario
    if rows:
        title = f"{scenario.name}, each lever by itself"
        title += f", in {scenario.currency}" * bool(scenario.currency)
        table(title, [name.lower() for name in header], rows[:MOST_ROWS], tight=True)
    if len(rows) > MOST_ROWS:
        say(f"... and {len(rows) - MOST_ROWS:,} more rows; levers.csv has them all.")
    for sentence in (*wording.sizes(ranking), *wording.not_reached(ranking, MOST_NAMED)):
        say(sentence)
    first, *rest = wording.answer(ranking)
    say(first, "bold")
    say(" ".join(rest))
