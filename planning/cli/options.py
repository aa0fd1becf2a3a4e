"""The options that commands share, and the case that they name. The engine is imported only when a command runs."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from planning.cases import Case

DecimalOption = Annotated[str, typer.Option(metavar=".|,", help="The decimal mark, where a file leaves it open.")]
DatesOption = Annotated[str, typer.Option(metavar="day|month", help="Which comes first in 01/02/2024.")]
EncodingOption = Annotated[str, typer.Option(metavar="NAME", help="The encoding of text, such as cp1252.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
ClusterOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Give the runs to the Dask scheduler at this address.")
]


def named_case(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A path, or the name of a bundled case.")],
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A setting, or GOAL.aspiration, GOAL.tolerance, GOAL.weight."),
    ] = None,
    study: Annotated[
        str | None, typer.Option(metavar="NAME", help="For a system: the study to view it in. --set gives its choices.")
    ] = None,
    decimal: DecimalOption = "",
    dates: DatesOption = "",
    encoding: EncodingOption = "",
    parallel_cost: Annotated[
        float | None, typer.Option(help="For MATPOWER cases with no candidates: a parallel circuit's cost.")
    ] = None,
) -> "Case":
    from planning import loading
    from planning.cases import CaseError, Problem

    pairs = [change.partition("=") for change in changes or ()]
    if wrong := [key for key, sign, _ in pairs if not sign]:
        raise CaseError(Problem(f"--set needs KEY=VALUE, and '{key}' has no '='.") for key in wrong)
    given = {key.strip(): value for key, _, value in pairs}
    if system := loading.find_system(case, decimal, dates, encoding):
        if study is None:
            raise CaseError(f"'{case}' is a system. Name the study to view it in, with --study.")
        return system.case(study, **given)
    loaded = loading.load_case(case, decimal=decimal, dates=dates, encoding=encoding, parallel_cost=parallel_cost)
    return loaded.updated(given) if study in (None, loaded.study) else loading.system_of(loaded).case(study, **given)


def on_a_case(command: Callable[..., None]) -> Callable[..., None]:
    """The command's first parameter is a case. On the command line, the parameters of `named_case` stand for it."""
    naming = signature(named_case).parameters
    _, *own = signature(command).parameters.values()

    @wraps(command)
    def run(**given: Any) -> None:
        case = named_case(**{name: given.pop(name) for name in naming})
        command(case, **given)

    source, *shared = naming.values()
    parameters = [source, *own, *shared]
    vars(run)["__signature__"] = signature(command).replace(parameters=parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
