"""A new system from dropped files. This only draws the questions: importers/assembly/loose has the answers' effects."""

import posixpath
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from planning.cases import CaseError
from planning.dashboard.components.actions import action
from planning.dashboard.components.text import literal, say, say_problems
from planning.dashboard.components.widgets import bound
from planning.dashboard.upload.reading_form import answers, ask_conventions, ask_encoding, reading_form, with_answers
from planning.dashboard.upload.sheets import once
from planning.files.columns import Conventions
from planning.files.raw_sheets import is_spreadsheet
from planning.importers.assembly.loose.questions import Question
from planning.importers.assembly.loose.sheets import LooseFiles, Outcome, loose_files, outcome_of
from planning.importers.assembly.loose.system import USES, assemble
from planning.importers.assembly.uses import use_of, used_as
from planning.importers.formats.systems import system_in
from planning.importers.reading import Reading
from planning.system.folder import Folder
from planning.system.model import System
from planning.text.notes import Severity, texts
from planning.text.words import listing

LABEL = (
    "A zip file of RTS-GMLC, of a PyPSA export or of a saved system. Or loose files, as they are: a list of units, an "
    "hourly load, the output of wind and sun, a log of outages, buses and branches, a MATPOWER file"
)
MOST_IN_A_ROW = 12  # questions about one file; more are folded away


def show(keep: Callable[[System], None]) -> None:
    """A whole system is kept at once. Loose files wait until the user has looked over what was understood."""
    edition = st.session_state.setdefault("system_uploads", 0)

    def apply(system: System) -> None:
        keep(system)
        st.session_state["system_uploads"] = edition + 1
        st.session_state.pop("parsed", None)

    uploads = st.file_uploader(LABEL, accept_multiple_files=True, key=f"system_upload_{edition}")
    if not uploads:
        st.session_state.pop("parsed", None)
        return
    ids = tuple(upload.file_id for upload in uploads)
    try:
        with st.spinner("Reading the files"):
            folder = once(("folder",), partial(_folder, uploads), ids)
            whole = once(("whole",), partial(system_in, folder), ids)
            if whole:
                apply(whole)
        if whole:
            st.rerun()
        _loose(folder, {upload.name: upload.file_id for upload in uploads}, apply)
    except CaseError as error:
        say_problems("There is no system yet, because:", error)


def _folder(uploads: Sequence[Any]) -> Folder:
    first = uploads[0]
    content = first.getvalue()
    is_archive = content.startswith(b"PK") and not is_spreadsheet(content)
    if len(uploads) == 1 and is_archive and b"case.toml" not in content:
        return Folder.zipped(first.name, content)
    title = listing((posixpath.splitext(upload.name)[0] for upload in uploads), 2)
    return Folder.of(title, {upload.name: upload.getvalue() for upload in uploads})


def _loose(folder: Folder, ids: dict[str, str], apply: Callable[[System], None]) -> None:
    top, form, foot = st.container(), st.container(), st.container()
    conventions = ask_conventions()
    keys = {path: f"system_{ids.get(path) or next(iter(ids.values()))}_{path}" for path in folder.readers}
    encodings = {path: chosen for path, key in keys.items() if (chosen := answers(key).get("encoding"))}
    version = (keys, conventions, encodings)
    try:
        with top, st.spinner("Reading the files"):
            files = once(("loose",), partial(loose_files, folder, conventions, encodings), version)
    except CaseError as error:
        for path in {path for path in keys for p in error.problems if p.file == posixpath.basename(path)}:
            ask_encoding(keys[path], encodings.get(path, ""))
        raise
    boxes = {name: form.container(border=True) for name in files.sheets}
    outcomes = {}
    for name, box in boxes.items():
        with box:
            key = keys.get(name) or f"system_{'_'.join(ids.values())}_{name}"
            if outcome := _sheet(files, name, conventions, key, name in keys):
                outcomes[name] = outcome
    given = answers("system_questions")
    stated = {(file, label): answer for file, own in given.items() for label, answer in own.items()}
    readings = {name: outcome.reading for name, outcome in outcomes.items()}
    assembly = once(("assembly",), partial(assemble, files, outcomes, stated), (version, readings, stated))
    for file in dict.fromkeys(question.file for question in assembly.questions):
        with boxes.get(file, foot):
            _ask([question for question in assembly.questions if question.file == file], given.setdefault(file, {}))
    with top:
        if assembly.error:
            say_problems("There is no system yet, because:", assembly.error)
        elif system := assembly.system:
            say(f"Understood as a system. {system.described} Look over how each file is read, below.", "good")
            if warnings := texts(system.messages, Severity.WARNING):
                say("\n".join(warnings[:30]), "warning")
            action("Apply", partial(apply, system), "system_apply", system.key, type="primary")


def _sheet(files: LooseFiles, name: str, conventions: Conventions, key: str, is_file: bool) -> Outcome | None:
    """None if it is not used."""
    sheet = files.sheets[name]
    likely = files.kinds[name]
    offered = {**USES, "": "Not used"}
    is_close = any(question.decision == "kind" for question in likely.questions)
    usual = use_of(likely) if use_of(likely) in offered and not is_close else None
    place = None if usual is None else list(offered).index(usual)
    label = literal(f"Use {name} as")
    use = st.selectbox(label, list(offered), place, offered.__getitem__, key=f"{key}_as", width=420)
    if use == "":
        return None
    plain = Reading(decimal=conventions.decimal, dates=conventions.dates, encoding=answers(key).get("encoding", ""))
    form_key = f"{key}_{use}".replace(":", "_")
    try:
        stated = with_answers(used_as(plain, use), form_key) if use else plain
        error = None
    except CaseError as refusal:
        stated, error = used_as(plain, use or ""), refusal
    version = (stated, sheet.encoding, files.expected)
    outcome = once((form_key, "read"), partial(outcome_of, sheet, stated, files.expected), version)
    if use:
        reading_form(sheet, outcome, files.expected, form_key, key if is_file else "")
    return replace(outcome, error=error) if error else outcome


def _ask(questions: Sequence[Question], given: dict[str, Any]) -> None:
    many = len(questions) > MOST_IN_A_ROW
    with (st.expander("What its columns are the output of") if many else st).container(horizontal=True):
        for question in questions:
            key = f"system_question_{question.file}_{question.label}"
            kept = bound(key, question.answer, partial(given.__setitem__, question.label), question.options)
            place = question.options.index(question.answer)
            meaning = literal(question.meaning) or None
            st.selectbox(literal(question.label), question.options, place, help=meaning, width=280, **kept)
