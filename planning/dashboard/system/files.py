"""A new system from dropped files."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from planning.cases import CaseError
from planning.dashboard.components.text import say, say_problems
from planning.dashboard.upload import form
from planning.files.raw_sheets import is_spreadsheet
from planning.importers.assembly.sheets import SYSTEM
from planning.importers.assembly.system import assemble
from planning.importers.formats.systems import system_in
from planning.system.folder import Folder
from planning.system.model import System
from planning.text.notes import Severity, texts

LABEL = (
    "Bring your files once, and every study opens on them: a list of units and an hourly load, with any wind, sun, "
    "outages or network. A zip file of RTS-GMLC, of a PyPSA export or of a saved system opens whole."
)


def show(keep: Callable[[System], None]) -> bool:
    """Whether files are waiting. A whole system is kept at once; loose files wait until they are looked over."""
    edition = st.session_state.setdefault("system_uploads", 0)

    def apply(system: System) -> None:
        keep(system)
        st.session_state["system_uploads"] = edition + 1
        st.session_state.pop("parsed", None)
        st.rerun()

    def offer(system: System) -> None:
        say(f"Understood as a system. {system.described} Look over the details below.", "good")
        if warnings := texts(system.messages, Severity.WARNING):
            say("\n".join(warnings[:30]), "warning")
        if st.button("Apply", type="primary"):
            apply(system)

    key = f"system_upload_{edition}"
    if not (uploads := form.dropped(LABEL, key)):
        return False
    ids = [upload.file_id for upload in uploads.values()]
    try:
        with st.spinner("Reading the files"):
            folder = form.once("folder", partial(_folder, uploads), ids)
            whole = form.once("whole", partial(system_in, folder), ids)
        if whole:
            apply(whole)
        form.show(uploads, folder, SYSTEM, assemble, offer, key)
    except CaseError as error:
        say_problems("There is no system yet, because:", error)
    return True


def _folder(uploads: Mapping[str, Any]) -> Folder:
    first = next(iter(uploads.values()))
    content = first.getvalue()
    is_archive = content.startswith(b"PK") and not is_spreadsheet(content)
    if len(uploads) == 1 and is_archive and b"case.toml" not in content:
        return Folder.zipped(first.name, content)
    return form.folder_of(uploads)
