"""Loading, making and saving cases and systems: from users' files, from tables, or by a bundled name."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planning.cases import Case, CaseError
from planning.cases.case import NO_PROVENANCE, build_case
from planning.cases.settings import change_goal
from planning.files.columns import Conventions
from planning.files.folder import case_files, read_folder
from planning.files.limits import read_bytes
from planning.files.raw_sheet import RawSheet
from planning.locations import BUNDLED
from planning.results.result import Result
from planning.runtime.caches import LruCache
from planning.studies import bundled_cases, bundled_systems, bundled_views, schema_named, study_named
from planning.studies.base.declaration import Study
from planning.system import stored, views
from planning.system.folder import Folder, write_file, write_files
from planning.system.model import System
from planning.text.words import suggestion

if TYPE_CHECKING:
    from planning.importers.reading import Reading

_BUNDLED: LruCache[Case] = LruCache(100, lasting=True)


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


def opening_case(study: Study) -> Case:
    return bundled_case(study.opening_name).updated(study.opening[1])
