"""Which whole system a folder or a zip file holds: one of ours, RTS-GMLC's layout, or an export of PyPSA."""

from pathlib import Path

from planning.files.limits import read_bytes
from planning.importers.formats import pypsa, rts_gmlc
from planning.system import stored
from planning.system.folder import Folder
from planning.system.model import System


def system_in(folder: Folder) -> System | None:
    """None if it is laid out as none of them. One that is, but is broken or partial, is refused."""
    if homes := folder.homes(stored.HEADER):
        return stored.read_stored(folder, homes[0])
    if folder.homes("case.toml"):
        return None
    if (home := rts_gmlc.home_of(folder)) is not None:
        return rts_gmlc.read_rts_gmlc(folder, home)
    if (home := pypsa.home_of(folder)) is not None:
        return pypsa.read_pypsa(folder, home)
    return None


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
