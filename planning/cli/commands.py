"""The commands and their options. The engine is imported inside each, so that `--help` answers at once."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planning.runtime import interrupts

if TYPE_CHECKING:
    from planning.cases import Case
    from planning.what_if.runs import Where

BAD_INPUT, NO_PLAN = 2, 3

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

CaseArgument = Annotated[str, typer.Argument(metavar="CASE", help="A path, or the name of a bundled case.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="A setting, or GOAL.aspiration, GOAL.tolerance, GOAL.weight."),
]
DecimalOption = Annotated[str, typer.Option(metavar=".|,", help="The decimal mark, where a file leaves it open.")]
DatesOption = Annotated[str, typer.Option(metavar="day|month", help="Which comes first in 01/02/2024.")]
EncodingOption = Annotated[str, typer.Option(metavar="NAME", help="The encoding of text, such as cp1252.")]
ParallelOption = Annotated[
    float | None, typer.Option(help="For MATPOWER cases with no candidates: a parallel circuit's cost.")
]
StudyOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="For a system: the study to view it in. --set gives its choices.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
ClusterOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Give the runs to the Dask scheduler at this address.")
]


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
def solve(
    case: CaseArgument,
    changes: SetOption = None,
    study: StudyOption = None,
    json: JsonOption = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the result to a .json, .xlsx, .html or .ics file.")
    ] = None,
    keep: Annotated[
        Path | None, typer.Option(metavar="RESULT.json", help="Keep this result's decisions, and only score them.")
    ] = None,
    decimal: DecimalOption = "",
    dates: DatesOption = "",
    encoding: EncodingOption = "",
    parallel_cost: ParallelOption = None,
) -> None:
    """Find the best plan for a case."""
    from planning import api
    from planning.cli import output

    loaded = _load(case, changes, study, decimal=decimal, dates=dates, encoding=encoding, parallel_cost=parallel_cost)
    if out:
        output.check_destination(loaded, out)
    if keep:
        from planning.cli.what_if_output import read_result
        from planning.what_if.scoring import score

        result = score(loaded, read_result(keep))
    else:
        with output.progress(loaded):
            result = api.solve(loaded)
    try:
        if out:  # first, since a table or a chart that cannot be made adds a note
            output.write(result, out)
    finally:
        output.show(result.to_dict() if json else output.describe_result(result))
    raise typer.Exit(NO_PLAN if result.reason else 0)


@app.command()
def front(
    case: CaseArgument,
    changes: SetOption = None,
    study: StudyOption = None,
    json: JsonOption = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write an .html file in which a reader can move the goals.")
    ] = None,
    decimal: DecimalOption = "",
    dates: DatesOption = "",
    encoding: EncodingOption = "",
    parallel_cost: ParallelOption = None,
) -> None:
    """List the plans that no other beats on every goal."""
    from planning import api
    from planning.cli import output

    loaded = _load(case, changes, study, decimal=decimal, dates=dates, encoding=encoding, parallel_cost=parallel_cost)
    compromise = loaded.updated({"objective": "compromise"})
    if out:
        output.check_destination(loaded, out, only=".html")
    with output.progress(compromise):
        found = api.trade_off(loaded)
    output.show(found.to_dict() if json else output.describe_front(loaded, found))
    if out:
        output.write(api.solve(compromise), out)
    raise typer.Exit(0 if found.points else NO_PLAN)


@app.command()
def sweep(
    case: CaseArgument,
    vary: Annotated[str, typer.Option(metavar="KEY=A,B,C", help="A setting or a goal's part; or KEY=FIRST:LAST:STEP.")],
    jobs: Annotated[int | None, typer.Option(min=1, metavar="N", help="Runs at a time (default: one a core).")] = None,
    cluster: ClusterOption = None,
    changes: SetOption = None,
    study: StudyOption = None,
    json: JsonOption = False,
    decimal: DecimalOption = "",
    dates: DatesOption = "",
    encoding: EncodingOption = "",
    parallel_cost: ParallelOption = None,
) -> None:
    """Solve a case for each of several values of one setting or goal."""
    from planning.cli import output
    from planning.studies.base.idle import no_effect
    from planning.workspace import sweeps

    loaded, (key, _, values) = (
        _load(case, changes, study, decimal=decimal, dates=dates, encoding=encoding, parallel_cost=parallel_cost),
        vary.partition("="),
    )
    with _where(cluster) as where:
        swept = sweeps.sweep(loaded, key.strip(), sweeps.values_of(values), jobs or where.at_once, where.executor)
    runs = [
        {"value": value, "status": result.status, "metrics": dict(result.metrics), "reason": result.reason}
        for value, result in swept
    ]
    why = sweeps.why_idle(loaded, key.strip(), sweeps.values_of(values))
    notes = [no_effect([key.strip()], why)] if why else []
    table = output.describe_sweep(loaded, key.strip(), runs)
    output.show({"runs": runs, "notes": notes} if json else "\n\n".join([table, *notes]))
    raise typer.Exit(0 if any(run["metrics"] for run in runs) else NO_PLAN)


@app.command()
def futures(
    case: CaseArgument,
    changes: SetOption = None,
    study: StudyOption = None,
    json: JsonOption = False,
    cluster: ClusterOption = None,
    decimal: DecimalOption = "",
    dates: DatesOption = "",
    encoding: EncodingOption = "",
    parallel_cost: ParallelOption = None,
) -> None:
    """Find the plan that holds up best over a case's futures."""
    from planning.cli import output, what_if_output
    from planning.what_if.robust_search import search_futures

    loaded = _load(case, changes, study, decimal=decimal, dates=dates, encoding=encoding, parallel_cost=parallel_cost)
    with _where(cluster) as where:
        found = what_if_output.followed(search_futures(loaded, where=where))
    output.show(found.to_dict() if json else what_if_output.describe_futures(found))
    raise typer.Exit(NO_PLAN if found.reason else 0)


@app.command()
def why(
    case: CaseArgument,
    changes: SetOption = None,
    study: StudyOption = None,
    json: JsonOption = False,
    cluster: ClusterOption = None,
    decimal: DecimalOption = "",
    dates: DatesOption = "",
    encoding: EncodingOption = "",
    parallel_cost: ParallelOption = None,
) -> None:
    """Rank the rules by what easing each one would gain."""
    from planning.cli import output, what_if_output
    from planning.what_if.help_most import help_most

    loaded = _load(case, changes, study, decimal=decimal, dates=dates, encoding=encoding, parallel_cost=parallel_cost)
    with _where(cluster) as where:
        found = what_if_output.followed(help_most(loaded, where=where))
    output.show(found.to_dict() if json else what_if_output.describe_helps(found))
    raise typer.Exit(NO_PLAN if found.result.reason else 0)


@app.command()
def simulate(
    case: CaseArgument,
    changes: SetOption = None,
    study: StudyOption = None,
    json: JsonOption = False,
    keep: Annotated[Path | None, typer.Option(metavar="RESULT.json", help="Simulate this result's plan.")] = None,
    firm_capacity: Annotated[
        bool, typer.Option("--firm-capacity", help="Add that of each store, reservoir, wind and solar farm.")
    ] = False,
    decimal: DecimalOption = "",
    dates: DatesOption = "",
    encoding: EncodingOption = "",
) -> None:
    """Simulate a plan hour by hour: short hours, energy unserved and events, by year and area."""
    from planning import simulation
    from planning.cli import output, simulation_output
    from planning.cli.what_if_output import read_result

    loaded = _load(case, changes, study, decimal=decimal, dates=dates, encoding=encoding)
    found = simulation.simulate(loaded, read_result(keep) if keep else None, firm_capacity=firm_capacity)
    output.show(found.to_dict() if json else simulation_output.describe(loaded, found))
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
    encoding: EncodingOption = "",
    leave_out: Annotated[str | None, typer.Option(metavar="4,7-9", help="All the rows to leave out.")] = None,
    like: Annotated[
        str | None,
        typer.Option(metavar="PATH", help="Read it as an earlier file was: a case, or the output of --json."),
    ] = None,
) -> None:
    """Say what is understood of a file, and what is assumed."""
    from planning import api
    from planning.cli import output
    from planning.files.columns import Conventions
    from planning.importers import inspection, remembered
    from planning.importers.reading import stated_in_words

    if system := api.find_system(file):
        said = system.messages
        notes = {"notes": [note.text for note in said], "messages": [note.message() for note in said]}
        output.show(system.summary() | notes if json else output.describe_file(system.summary() | notes))
        return
    conventions = Conventions(decimal, dates, encoding)
    stated = stated_in_words(kind, header_row, roles or (), unit, clock, leave_out)
    earlier = []
    if like and like.lower().endswith(".json"):
        earlier = [inspection.saved_reading(Path(like))]
    elif like:
        earlier = remembered.readings_of(api.load_case(like))
    found = api.read_source(file, conventions, readings=earlier)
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


def _load(source: str, changes: list[str] | None, study: str | None = None, **reading: Any) -> "Case":
    from planning import api
    from planning.cases import CaseError, Problem

    pairs = [change.partition("=") for change in changes or ()]
    if wrong := [key for key, sign, _ in pairs if not sign]:
        raise CaseError(Problem(f"--set needs KEY=VALUE, and '{key}' has no '='.") for key in wrong)
    given = {key.strip(): value for key, _, value in pairs}
    if system := api.find_system(source):
        if study is None:
            raise CaseError(f"'{source}' is a system. Name the study to view it in, with --study.")
        return system.case(study, **given)
    case = api.load_case(source, **reading)
    return case.updated(given) if study in (None, case.study) else api.system_of(case).case(study, **given)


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
