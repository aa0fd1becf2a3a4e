"""The commands and their options. The engine is imported inside each, so that `--help` answers at once."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planning.runtime import interrupts

if TYPE_CHECKING:
    from planning.cases import Case

BAD_INPUT, NO_PLAN = 2, 3

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

CaseArgument = Annotated[str, typer.Argument(metavar="CASE", help="A path, or the name of a bundled case.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="A setting, or GOAL.aspiration, GOAL.tolerance, GOAL.weight."),
]
DecimalOption = Annotated[str, typer.Option(metavar=".|,", help="The decimal mark, where a file leaves it open.")]
DatesOption = Annotated[str, typer.Option(metavar="day|month", help="Which comes first in 01/02/2024.")]
ParallelOption = Annotated[
    float | None, typer.Option(help="For MATPOWER cases with no candidates: a parallel circuit's cost.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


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
    json: JsonOption = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the result to a .json, .xlsx, .html or .ics file.")
    ] = None,
    decimal: DecimalOption = "",
    dates: DatesOption = "",
    parallel_cost: ParallelOption = None,
) -> None:
    """Find the best plan for a case."""
    from planning import api
    from planning.cli import output

    loaded = _load(case, changes, decimal=decimal, dates=dates, parallel_cost=parallel_cost)
    if out:
        output.check_destination(loaded, out)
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
    json: JsonOption = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write an .html file in which a reader can move the goals.")
    ] = None,
    decimal: DecimalOption = "",
    dates: DatesOption = "",
    parallel_cost: ParallelOption = None,
) -> None:
    """List the plans that no other beats on every goal."""
    from planning import api
    from planning.cli import output

    loaded = _load(case, changes, decimal=decimal, dates=dates, parallel_cost=parallel_cost)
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
    changes: SetOption = None,
    json: JsonOption = False,
    decimal: DecimalOption = "",
    dates: DatesOption = "",
    parallel_cost: ParallelOption = None,
) -> None:
    """Solve a case for each of several values of one setting or goal."""
    from planning.cli import output
    from planning.studies.base.idle import no_effect
    from planning.workspace import sweeps

    loaded, (key, _, values) = (
        _load(case, changes, decimal=decimal, dates=dates, parallel_cost=parallel_cost),
        vary.partition("="),
    )
    runs = [
        {"value": value, "status": result.status, "metrics": dict(result.metrics), "reason": result.reason}
        for value, result in sweeps.sweep(loaded, key.strip(), sweeps.values_of(values), jobs)
    ]
    why = sweeps.why_idle(loaded, key.strip(), sweeps.values_of(values))
    notes = [no_effect([key.strip()], why)] if why else []
    table = output.describe_sweep(loaded, key.strip(), runs)
    output.show({"runs": runs, "notes": notes} if json else "\n\n".join([table, *notes]))
    raise typer.Exit(0 if any(run["metrics"] for run in runs) else NO_PLAN)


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
) -> None:
    """Say what is understood of a file, and what is assumed."""
    from planning import api
    from planning.cli import output
    from planning.files.columns import Conventions
    from planning.importers import inspection

    conventions = Conventions(decimal, dates)
    report = inspection.inspect(api.read_source(file, conventions), column, conventions, sheet)
    output.show(report if json else output.describe_file(report))


@app.command()
def cases(json: JsonOption = False) -> None:
    """List the bundled cases."""
    from planning.cli import output
    from planning.studies import bundled_cases

    found = [{"name": name, **about} for name, about in bundled_cases().items()]
    rows = [[case["name"], case["study"], case["title"]] for case in found]
    output.show(found if json else output.columns(["Name", "Study", "Title"], rows))


def _load(source: str, changes: list[str] | None, **reading: Any) -> "Case":
    from planning import api
    from planning.cases import CaseError, Problem

    pairs = [change.partition("=") for change in changes or ()]
    if wrong := [key for key, sign, _ in pairs if not sign]:
        raise CaseError(Problem(f"--set needs KEY=VALUE, and '{key}' has no '='.") for key in wrong)
    return api.load_case(source, **reading).updated({key.strip(): value for key, _, value in pairs})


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
