"""Which whole system a folder or a zip file holds: one of ours, RTS-GMLC's layout, PyPSA's, or loose files."""

from pathlib import Path

from planning.cases import CaseError
from planning.files.columns import Conventions
from planning.files.limits import read_bytes
from planning.importers.assembly.sheets import loose_files, table_files
from planning.importers.assembly.system import NoUnits, assemble
from planning.importers.formats import pypsa, pypsa_export, rts_gmlc
from planning.importers.reading import OUTAGES, UNITS
from planning.system import stored
from planning.system.folder import Folder
from planning.system.model import System


def system_in(folder: Folder) -> System | None:
    """None if it is laid out as none of them. One that is, but is broken or partial, is refused."""
    partial = [home for home in folder.homes("assumed.csv") if folder.inside(home).find("units.csv")]
    if homes := folder.homes(stored.HEADER) or partial:
        return stored.read_stored(folder.inside(homes[0]))
    if folder.homes("case.toml"):
        return None
    if source := rts_gmlc.source_data_in(folder):
        return rts_gmlc.read_rts_gmlc(source)
    if exports := pypsa_export.exports_in(folder):
        return pypsa.read_pypsa(*exports)
    return None


def loose_system_in(folder: Folder, is_download: bool, conventions: Conventions) -> System | None:
    """With the usual answer to every question. None if the folder holds a case, or no units.

    A zip file may be a download of one thing, such as a series in parts. It is a system only with units and more.
    """
    if folder.homes("case.toml") or len(table_files(folder)) < (2 if is_download else 1):
        return None
    try:
        files = loose_files(folder, conventions)
    except CaseError:
        if is_download:  # reading it as one file says what is wrong
            return None
        raise
    outcomes = files.outcomes()
    kinds = {outcome.reading.kind for outcome in outcomes.values()}
    if is_download and not files.cases and (len(kinds) < 2 or kinds.isdisjoint((UNITS, OUTAGES))):
        return None
    assembly = assemble(files, outcomes)
    if assembly.error and not isinstance(assembly.error, NoUnits):
        raise assembly.error
    return assembly.made


def folder_at(path: Path) -> Folder | None:
    """None unless the path is a folder, its `system.toml`, or a zip file."""
    if path.name == stored.HEADER:
        path = path.parent
    if path.is_dir():
        # RTS-GMLC's series lie beside its source data.
        return Folder.at(path.resolve().parent if path.resolve().name.lower() == "sourcedata" else path)
    if path.suffix.lower() == ".zip" and path.exists():
        return Folder.zipped(path.name, read_bytes(path))
    return None
