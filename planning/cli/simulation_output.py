"""What `gridplan simulate` prints."""

from planning.cases import Case
from planning.cli.output import columns
from planning.results.simulation import Simulation


def describe(case: Case, simulation: Simulation) -> str:
    if simulation.reason:
        return f"No plan to simulate. {simulation.reason}"
    tables = (
        columns(list(rows[0]), [list(row.values()) for row in rows]) for rows in simulation.tables_in_words.values()
    )
    return "\n\n".join(filter(None, [case.title, simulation.summary, *tables, *simulation.notes]))
