"""The commands and their options. The engine is imported inside each, so that `--help` answers at once."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planning.cli.options import ClusterOption, DatesOption, DecimalOption, EncodingOption, JsonOption, on_a_case
from planning.runtime import interrupts

if TYPE_CHECKING:
    from planning.cases import Case
    from planning.what_if.runs import Where

BAD_INPUT, NO_PLAN = 2, 3

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.callback(invoke_without_command=True)
def dashboard(
    context: typer.Context,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="The dashboard's port (default 8501).")] = None,
    browser: Annotated[bool, typer.Option(help="Open the dashboard in a browser.")] = True,
    share: Annotated[bool, typer.Option("--share", help="Let others on the network join a workshop.")] = False,
) -> None:
    """Power-system planning with fuzzy goals. With no command, open the dashboard."""
    if context.invoked_subcommand is None:
        from planning.dashboard.server.launch import serve

        serve(port, browser, share)


@app.command()
@on_a_case
def solve(
    case: "Case",
    json: JsonOption = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the result to a .json, .xlsx, .html or .ics file.")
    ] = None,
    keep: Annotated[
        Path | None, typer.Option(metavar="RESULT.json", help="Keep this result's decisions, and only score them.")
    ] = None,
) -> None:
    """Find the best plan for a case."""
    from planning import api
    from planning.cli import output

    if out:
        output.check_destination(case, out)
    if keep:
        from planning.cli.what_if_output import read_result
        from planning.what_if.scoring import score

        result = score(case, read_result(keep))
    else:
        with output.progress(case):
            result = api.solve(case)
    try:
        if out:  # first, since a table or a chart that cannot be made adds a note
            output.write(result, out)
    finally:
        output.show(result.to_dict() if json else output.describe_result(result))
    raise typer.Exit(NO_PLAN if result.reason else 0)


@app.command()
@on_a_case
def front(
    case: "Case",
    json: JsonOption = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write an .html file in which a reader can move the goals.")
    ] = None,
) -> None:
    """List the plans that no other beats on every goal."""
    from planning import api
    from planning.cli import output

    compromise = case.updated({"objective": "compromise"})
    if out:
        output.check_destination(case, out, only=".html")
    with output.progress(compromise):
        found = api.trade_off(case)
    output.show(found.to_dict() if json else output.describe_front(case, found))
    if out:
        output.write(api.solve(compromise), out)
    raise typer.Exit(0 if found.points else NO_PLAN)


@app.command()
@on_a_case
def sweep(
    case: "Case",
    vary: Annotated[str, typer.Option(metavar="KEY=A,B,C", help="A setting or a goal's part; or KEY=FIRST:LAST:STEP.")],
    jobs: Annotated[int | None, typer.Option(min=1, metavar="N", help="Runs at a time (default: one a core).")] = None,
    cluster: ClusterOption = None,
    json: JsonOption = False,
) -> None:
    """Solve a case for each of several values of one setting or goal."""
    from planning.cli import output
    from planning.studies.base.idle import no_effect
    from planning.workspace import sweeps

    key, _, listed = vary.partition("=")
    key = key.strip()
    values = sweeps.values_of(listed)
    with _where(cluster) as where:
        swept = sweeps.sweep(case, key, values, jobs or where.at_once, where.executor)
    runs = [
        {"value": value, "status": result.status, "metrics": dict(result.metrics), "reason": result.reason}
        for value, result in swept
    ]
    why = sweeps.why_idle(case, key, values)
    notes = [no_effect([key], why)] if why else []
    table = output.describe_sweep(case, key, runs)
    output.show({"runs": runs, "notes": notes} if json else "\n\n".join([table, *notes]))
    raise typer.Exit(0 if any(run["metrics"] for run in runs) else NO_PLAN)


@app.command()
@on_a_case
def futures(case: "Case", json: JsonOption = False, cluster: ClusterOption = None) -> None:
    """Find the plan that holds up best over a case's futures."""
    from planning.cli import output, what_if_output
    from planning.what_if.robust_search import search_futures

    with _where(cluster) as where:
        found = what_if_output.followed(search_futures(case, where=where))
    output.show(found.to_dict() if json else what_if_output.describe_futures(found))
    raise typer.Exit(NO_PLAN if found.reason else 0)


@app.command()
@on_a_case
def why(case: "Case", json: JsonOption = False, cluster: ClusterOption = None) -> None:
    """Rank the rules by what easing each one would gain."""
    from planning.cli import output, what_if_output
    from planning.what_if.help_most import help_most

    with _where(cluster) as where:
        found = what_if_output.followed(help_most(case, where=where))
    output.show(found.to_dict() if json else what_if_output.describe_helps(found))
    raise typer.Exit(NO_PLAN if found.result.reason else 0)


@app.command()
@on_a_case
def simulate(
    case: "Case",
    json: JsonOption = False,
    keep: Annotated[Path | None, typer.Option(metavar="RESULT.json", help="Simulate this result's plan.")] = None,
    firm_capacity: Annotated[
        bool, typer.Option("--firm-capacity", help="Add that of each store, reservoir, wind and solar farm.")
    ] = False,
) -> None:
    """Simulate a plan hour by hour: short hours, energy unserved and events, by year and area."""
    from planning import simulation
    from planning.cli import output, simulation_output
    from planning.cli.what_if_output import read_result

    found = simulation.simulate(case, read_result(keep) if keep else None, firm_capacity=firm_capacity)
    output.show(found.to_dict() if json else simulation_output.describe(case, found))
    raise typer.Exit(NO_PLAN if found.reason else 0)


@app.command()
def inspect(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A unit list, outage log, load series, network or case.")],
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The column of the load, or of the capacity.")
    ] = None,
    json: JsonOption = False,
    decimal: DecimalOption = "",
    dates: DatesOption = "",
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook to read.")] = None,
    kind: Annotated[
        str,
        typer.Option("--as", metavar="KIND", help="units, outages, load, heat, profile, prices, or a table's name."),
    ] = "",
    header_row: Annotated[int | None, typer.Option(min=0, metavar="N", help="The header's row, or 0 for none.")] = None,
    roles: Annotated[
        list[str] | None,
        typer.Option("--role", metavar="FIELD=COLUMN", help="A column's role, by its heading or its number."),
    ] = None,
    unit: Annotated[str, typer.Option(metavar="kW", help="The unit of the capacities, or of a series.")] = "",
    clock: Annotated[str, typer.Option(metavar="UTC+09:00", help="The clock of a series' times.")] = "",
    stamps: Annotated[
        str, typer.Option(metavar="start|end", help="Whether a series' times start or end their intervals.")
    ] = "",
    total_zone: Annotated[
        str, typer.Option(metavar="ZONE", help="The zone that is the total of the others, or 'none'.")
    ] = "",
    encoding: EncodingOption = "",
    leave_out: Annotated[str | None, typer.Option(metavar="4,7-9", help="All the rows to leave out.")] = None,
    like: Annotated[
        str | None,
        typer.Option(metavar="PATH", help="Read it as an earlier file was: a case, or the output of --json."),
    ] = None,
) -> None:
    """Say what is understood of a file, and what is assumed."""
    from planning import loading
    from planning.cli import output
    from planning.files.columns import Conventions
    from planning.importers import inspection, remembered
    from planning.importers.reading import stated_in_words

    if system := loading.find_system(file, decimal, dates, encoding):
        said = system.messages
        notes = {"notes": [note.text for note in said], "messages": [note.message() for note in said]}
        output.show(system.summary() | notes if json else output.describe_file(system.summary() | notes))
        return
    conventions = Conventions(decimal, dates, encoding)
    stated = stated_in_words(
        kind, header_row, roles or (), unit, clock, leave_out, stamps=stamps, total_zone=total_zone
    )
    earlier = []
    if like and like.lower().endswith(".json"):
        earlier = [inspection.saved_reading(Path(like))]
    elif like:
        earlier = remembered.readings_of(loading.load_case(like))
    found = loading.read_source(file, conventions, readings=earlier)
    report = inspection.inspect(found, column, conventions, sheet, stated, earlier)
    output.show(report if json else output.describe_file(report))


@app.command()
def cases(json: JsonOption = False) -> None:
    """List the bundled cases."""
    from planning.cli import output
    from planning.studies import bundled_cases

    found = [{"name": name, **about} for name, about in bundled_cases().items()]
    rows = [[case["name"], case["study"], case["title"]] for case in found]
    output.show(found if json else output.columns(["Name", "Study", "Title"], rows))


@contextmanager
def _where(cluster: str | None) -> Iterator["Where"]:
    from planning.jobs.cluster import connected
    from planning.what_if.runs import HERE, Where

    if cluster is None:
        yield HERE
    else:
        with connected(cluster) as (executor, at_once):
            yield Where(executor, at_once)


def main() -> None:
    interrupts.end_process_on_interrupt()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows gives a file or a pipe its code page, which cannot hold every name. Nor can a legacy terminal.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        app(prog_name="gridplan")
    except ValueError as error:
        from planning.cases import CaseError

        if not isinstance(error, CaseError):
            raise
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
