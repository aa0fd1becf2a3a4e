"""Loading and solving cases: the functions behind `import planning`, the command line and the dashboard."""

import os
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planning.cases import Case, CaseError
from planning.cases.case import NO_PROVENANCE, build_case
from planning.cases.fields import COMPROMISE
from planning.cases.settings import change_goal
from planning.files.columns import Conventions
from planning.files.folder import case_files, read_folder
from planning.files.limits import read_bytes
from planning.files.raw_sheet import RawSheet
from planning.fuzzy.goals import satisfaction
from planning.jobs import remote
from planning.jobs.scheduler import Scheduler
from planning.locations import BUNDLED
from planning.pareto.aims import WHOLE_FRONT, Aim
from planning.pareto.archive import FAR_APART
from planning.pareto.boxes import is_complete
from planning.pareto.context import Context, Turn
from planning.pareto.engine import Workload
from planning.pareto.front import Front
from planning.pareto.turns import advance, pending
from planning.results.result import Result, TradeOff, plain
from planning.runtime import compiled, interrupts
from planning.runtime.caches import LruCache
from planning.studies import bundled_cases, bundled_systems, bundled_views, schema_named, study_named
from planning.studies.base.answers import OUT_OF_TIME, aim_of, result_of
from planning.studies.base.declaration import Study
from planning.studies.base.keeping import start_from
from planning.system import stored, views
from planning.system.folder import Folder, write_file, write_files
from planning.system.model import System
from planning.text.words import suggestion

if TYPE_CHECKING:
    from planning.importers.reading import Reading

__all__ = ["Case", "CaseError", "Result", "System", "load_case", "load_system", "new_case", "solve", "trade_off"]

FRONTS: LruCache[Front] = LruCache(48)
_BUNDLED: LruCache[Case] = LruCache(100, lasting=True)
FREE_START = 0.6  # seconds of a worker's start that do not count against the time limit


def load_case(
    source: str | os.PathLike[str],
    *,
    decimal: str = "",
    dates: str = "",
    encoding: str = "",
    parallel_cost: float | None = None,
) -> Case:
    """Read a bundled case by name; or a folder, zip file, workbook, MATPOWER case or pglib-uc case by its path.

    `decimal` ("." or ","), `dates` ("day" or "month" first) and `encoding` settle what a file leaves ambiguous.
    `parallel_cost` offers parallel circuits in a MATPOWER case that has no candidates.
    """
    found = read_source(source, Conventions(decimal, dates, encoding), parallel_cost)
    if not isinstance(found, Case):
        raise CaseError(
            f"'{source}' is a table and not a whole case. Put it in a case's folder, or upload it on a Data tab."
        )
    return found


def read_source(
    source: str | os.PathLike[str],
    conventions: Conventions,
    parallel_cost: float | None = None,
    readings: Sequence["Reading"] = (),
) -> Case | list[RawSheet]:
    path = Path(source)
    if path.name == "case.toml":
        path = path.parent
    if os.path.isfile(path / "case.toml"):
        return read_folder(path, schema_named, conventions)
    if str(source) in bundled_cases():
        return bundled_case(str(source))
    if os.path.isdir(path):
        raise CaseError(
            f"'{source}' is not a case: a case's folder holds case.toml. If it is a system, name a study (--study)."
        )
    if not os.path.exists(path):
        raise CaseError(
            f"There is no file, folder or bundled case '{source}'. {suggestion(str(source), bundled_cases())}"
        )
    from planning.importers.recognise import read_file
    from planning.importers.remembered import read_again

    if readings:
        return read_again(path.name, read_bytes(path), conventions, readings)
    return read_file(path.name, read_bytes(path), conventions, parallel_cost)


def new_case(
    study: str,
    tables: Mapping[str, Any],
    *,
    title: str = "",
    settings: Mapping[str, Any] | None = None,
    goals: Mapping[str, Any] | None = None,
) -> Case:
    """A case of these tables alone, each a DataFrame or a list of dictionaries.

    A goal is given as `{"cost": {"aspiration": 100}}`, or as `{"cost.aspiration": 100}`.
    """
    stated = {name: dict(parts) for name, parts in (goals or {}).items() if isinstance(parts, Mapping)}
    for key, value in (goals or {}).items():
        if not isinstance(value, Mapping):
            change_goal(stated, key, value)
    document = {"title": title, "settings": settings or {}, "goals": stated, "tables": tables}
    case = build_case(schema_named(study), document)
    usual = case.schema.starts_with(vars(case.row_tables))
    # Goals that are stated are in the units of the settings that are stated with them.
    return case if stated else case.updated({name: usual[name] for name in usual if name not in (settings or {})})


def save_case(case: Case, path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() == ".xlsx":
        from planning.files.workbook import case_workbook

        write_file(case_workbook(case), Path(path))
    else:
        write_files(case_files(case), Path(path), "case.toml")


def load_system(source: str | os.PathLike[str]) -> System:
    """Read a bundled system; a folder or zip file of ours, of RTS-GMLC, of PyPSA or of loose files; or a case."""
    if (system := find_system(source)) is not None:
        return system
    if os.path.isdir(source) and not os.path.isfile(Path(source, "case.toml")):
        raise CaseError(
            f"'{source}' is not a system: it holds no system.toml, no SourceData/gen.csv as RTS-GMLC does, no "
            "network.csv with generators.csv as an export of PyPSA does, and no list of units."
        )
    return system_of(load_case(source))


def find_system(
    source: str | os.PathLike[str], decimal: str = "", dates: str = "", encoding: str = ""
) -> System | None:
    """None if the path holds no whole system. The options are for loose files."""
    if str(source) in bundled_systems() and not os.path.exists(source):
        return bundled_system(str(source))
    if not os.path.isdir(source) and not str(source).lower().endswith((".zip", stored.HEADER)):
        return None
    from planning.importers.formats.systems import folder_at, loose_system_in, system_in

    folder = folder_at(Path(source))
    if folder is None:
        return None
    is_download = not os.path.isdir(source)
    return system_in(folder) or loose_system_in(folder, is_download, Conventions(decimal, dates, encoding))


def system_view(study: str) -> views.SystemView:
    if (view := study_named(study).system_view) is None:
        raise CaseError(f"The study '{study}' is not a view of a power system. Give it a case of its own.")
    return view


def system_of(case: Case) -> System:
    """The system that a plain case describes."""
    return system_view(case.study).system_of(case)


def case_of_system(system: System, study: str, choices: Mapping[str, Any]) -> Case:
    return views.case_of(system, schema_named(study), system_view(study), choices)


def system_with_plan(system: System, result: Result) -> System:
    put_in_force = system_view(result.study).put_in_force
    if put_in_force is None:
        raise CaseError(f"A plan of the study '{result.study}' has no outages to put in force.")
    if result.view is None:
        raise CaseError(f"This result has no plan to put in force. {result.reason}")
    return put_in_force(system, result.view)


def save_system(system: System, path: str | os.PathLike[str]) -> None:
    write_files(stored.system_files(system), Path(path), stored.HEADER)


def bundled_system(name: str) -> System:
    return stored.read_stored(Folder.at(BUNDLED / name))


def bundled_case(name: str) -> Case:
    def read() -> Case:
        if (view := bundled_views().get(name)) is None:
            return read_folder(BUNDLED / name, schema_named, Conventions(decimal="."))
        case = bundled_system(view["system"]).case(view["study"], **view["choices"])
        return replace(case, title=view["title"], source=view["source"], provenance=NO_PROVENANCE)

    return _BUNDLED.remember(name, read)


def solve(case: Case) -> Result:
    """The best plan for the case's objective and goals that can be found within its time limit."""
    return solve_with(case, None)


def solve_with(case: Case, most_workers: int | None) -> Result:
    """Given a number of workers, it uses them however small the case."""
    study = study_named(case.study)
    front = front_of(case)
    aim = aim_of(study, case)
    limit = case.settings["time_limit"]
    mapped = front.archive.points and limit <= front.mapped_within
    looked_up = mapped and aim.objective == COMPROMISE and not front.resolution.solved_afresh
    seconds = 0.0 if looked_up else _work(front, aim, limit, most_workers)
    return result_of(study, case, front, seconds)


def trade_off(case: Case) -> TradeOff:
    """Every efficient plan. It is remembered: solving this case under other goals is then a look-up."""
    study = study_named(case.study)
    case = case.updated({"objective": COMPROMISE})
    front = front_of(case)
    whole = whole_front(case)
    own = aim_of(study, case)
    limit = case.settings["time_limit"]
    _work(front, whole, limit)
    if front.resolution.dense and limit > front.mapped_within:
        # Such a front is only sampled, so time left over goes to the part that the case's own goals point at.
        _work(front, own, limit - front.spent_on(whole.identity))
    front.mapped_within = max(front.mapped_within, limit)
    archive = front.archive
    resolution = front.resolution
    if not archive.points:
        return TradeOff(archive.infeasible, (), archive.reason or archive.trouble or OUT_OF_TIME)
    if study.method.only_scores(case):
        result = result_of(study, case, front, 0.0)
        return TradeOff(False, () if result.reason else (result.metrics,), result.reason)
    goals = own.goals(archive)
    scored = ({**point.metrics, "satisfaction": satisfaction(goals, point.loss)} for point in archive.points)
    points = tuple({name: plain(value) for name, value in metrics.items()} for metrics in scored)
    traced = resolution.continuous and not whole.open_subproblems(archive, archive.empty, resolution)
    if any(map(resolution.blurs, archive.points)):
        return TradeOff(False, points, FAR_APART)
    complete = is_complete(archive) or traced
    return TradeOff(complete, points, None if complete else archive.trouble or None)


def front_of(case: Case, seeded: bool = True) -> Front:
    """The front that all cases with these tables and assumptions share, whatever their goals.

    Under a driver, a new front is `seeded` with the plans known without it.
    """
    study = study_named(case.study)

    def new_front() -> Front:
        front = Front(case, study.method.engine, study.method.judge)
        if seeded and case.drivers:
            at_rest = case.updated(dict.fromkeys(case.drivers))
            if (known := FRONTS.known(_front_key(at_rest))) and known.archive.points:
                start_from(study, front, known, at_rest)
        return front

    return FRONTS.remember(_front_key(case), new_front)


def remember_plan(case: Case, plan: object) -> None:
    """Give the case's front a stored plan, so that the answer is at least as good. A curve is just solved again."""
    front = front_of(case)
    if not front.resolution.continuous:
        Context(front, Turn()).offer(plan)


def allow_more_time(case: Case, aims: Iterable[Aim]) -> None:
    """Give each aim the whole time limit again."""
    for aim in aims:
        front_of(case).spent.pop(aim.identity, None)


def forget_front(case: Case) -> None:
    FRONTS.forget(_front_key(case))


def _front_key(case: Case) -> tuple[str, str]:
    return case.front_key, case.settings["objective"] if study_named(case.study).method.demonstrates(case) else ""


def whole_front(case: Case) -> Aim:
    return Aim(case, WHOLE_FRONT)


def _work(front: Front, aim: Aim, time_limit: float, most_workers: int | None = None) -> float:
    """Solve until the aim is settled or its time is spent. Returns the seconds taken."""
    if not pending(front, aim, time_limit):
        return 0.0
    engine = front.engine
    spread = engine.parallel and aim.objective in (COMPROMISE, WHOLE_FRONT)
    if most_workers or engine.workload + spread >= Workload.HEAVY:
        return round(_on_workers(front, aim, time_limit, most_workers), 4)
    for module in engine.kernels:
        compiled.load(module)
    began = time.perf_counter()
    with interrupts.watched() as interrupted:
        while advance(front, aim, time_limit, lambda: bool(interrupted)):
            pass
    return round(time.perf_counter() - began, 4)


def _on_workers(front: Front, aim: Aim, time_limit: float, most_workers: int | None) -> float:
    began = time.perf_counter()
    compiling = not all(map(compiled.cached, front.engine.kernels))
    remote.prepare(front)
    # Compiling is outside the time limit. A slow start is inside it, but may not leave nothing for the search.
    charged = 0.0 if compiling else min(max(0.0, time.perf_counter() - began - FREE_START), time_limit / 2)
    front.spent[aim.identity] = front.spent.get(aim.identity, 0.0) + charged
    began = time.perf_counter()
    Scheduler(most_workers, wait_for_kernels=True).finish(front, aim, time_limit)
    return charged + time.perf_counter() - began


def opening_case(study: Study) -> Case:
    return bundled_case(study.opening_name).updated(study.opening[1])
