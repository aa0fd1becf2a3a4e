"""The one form for dropped files. It draws each sheet's reading and the assembly's questions, and decides nothing."""

import posixpath
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, TypeVar

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planning.cases import Case, CaseError
from planning.cases.provenance import SOME_ASSUMED
from planning.dashboard.components.text import literal, say, say_problems
from planning.dashboard.components.widgets import bound
from planning.dashboard.upload.reading_form import answers, ask_conventions, ask_encoding, reading_form, with_answers
from planning.importers import remembered
from planning.importers.assembly.questions import Answers, Assembly, Question, Wanting
from planning.importers.assembly.sheets import LooseFiles, Outcome, Target, loose_files, outcome_of
from planning.importers.reading import Reading
from planning.system.folder import Folder
from planning.system.model import System
from planning.text.notes import Severity, texts
from planning.text.words import listing

T = TypeVar("T")
Made = TypeVar("Made", Case, System)
MOST_UNUSED = 8  # sheets that are listed though they fit nothing
MOST_NOTES = 60


def once(name: str, make: Callable[[], T], version: object) -> T:
    """Kept with this visitor's session, so that nobody else can come by it, and only while the upload waits."""
    parsed = st.session_state.setdefault("parsed", {})
    if name not in parsed or parsed[name][0] != version:
        parsed[name] = version, make()
    found: T = parsed[name][1]
    return found


def dropped(label: str, key: str) -> dict[str, Any]:
    """The uploads, each under a path of its own, though two have one name."""
    uploads: dict[str, Any] = {}
    for place, upload in enumerate(st.file_uploader(label, accept_multiple_files=True, key=key) or (), 1):
        uploads[f"{place}/{upload.name}" if upload.name in uploads else upload.name] = upload
    if not uploads:
        st.session_state.pop("parsed", None)
        answers(key).clear()
    return uploads


def folder_of(uploads: Mapping[str, Any]) -> Folder:
    title = listing((posixpath.splitext(upload.name)[0] for upload in uploads.values()), 2)
    return Folder(title, {path: upload.getvalue for path, upload in uploads.items()})


def show(
    uploads: Mapping[str, Any],
    folder: Folder,
    target: Target,
    assemble: Callable[[LooseFiles, Mapping[str, Outcome], Answers], Assembly[Made]],
    offer: Callable[[Made], None],
    key: str,
    version: object = None,
) -> Assembly[Made]:
    """`offer` draws what was made, and its button. `version` is whatever else `assemble` depends on."""
    general, verdict, form = st.container(key="questions"), st.container(), st.container()
    conventions = ask_conventions()
    ids = {path: upload.file_id for path, upload in uploads.items()}
    keys = {path: f"{key}_{ids.get(path) or next(iter(ids.values()))}_{path}" for path in folder.readers}
    encodings = {path: chosen for path, own in keys.items() if (chosen := answers(own).get("encoding"))}
    reading = (keys, conventions, encodings)
    try:
        with verdict, st.spinner("Reading the files"):
            files = once("files", partial(loose_files, folder, conventions, encodings, target), reading)
    except CaseError as error:
        with verdict:
            say_problems("Nothing has been changed, because:", error)
            for path in {path for path in keys for p in error.problems if p.file == posixpath.basename(path)}:
                if path in encodings or path.lower().endswith((".csv", ".txt", ".tsv")):
                    ask_encoding(keys[path], encodings.get(path, ""))
        return Assembly((), error=error)
    unused = [name for name, use in files.uses.items() if use == ""]
    boxes = {name: form.container(border=True) for name in files.sheets if name not in unused[MOST_UNUSED:]}
    outcomes = {}
    unasked = dict(keys)  # a file's encoding is asked for beside its first sheet
    for name, box in boxes.items():
        path = name.partition(", sheet ")[0]
        plain = replace(files.plain, encoding=encodings.get(path, ""))
        with box:
            if outcome := _sheet(files, name, target, plain, f"{keys.get(path, key)}_{name}", unasked.pop(path, "")):
                outcomes[name] = outcome
    given: dict[Any, Any] = answers(key)
    stated = {name: (outcome.stated, str(outcome.error)) for name, outcome in outcomes.items()}
    assembly = once("assembly", partial(assemble, files, outcomes, given), (reading, stated, dict(given), version))
    for file in dict.fromkeys(question.file for question in assembly.questions):
        _ask([each for each in assembly.questions if each.file == file], boxes.get(file, general), given, key)
    with verdict:
        if isinstance(assembly.error, Wanting):
            say(str(assembly.error), "note")
        elif assembly.error:
            say_problems("Nothing has been changed, because:", assembly.error)
        elif assembly.made:
            offer(assembly.made)
    if assembly.made:
        notes = [note for note in assembly.made.messages if note != SOME_ASSUMED]
        with form:
            say("What was understood and assumed", "heading")
            said = texts(notes, Severity.INFORMATION, Severity.ASSUMPTION)[:MOST_NOTES]
            say("\n".join(f"• {text}" for text in said) or "Everything was read as it stands.", "small")
    return assembly


def _sheet(files: LooseFiles, name: str, target: Target, plain: Reading, key: str, file_key: str) -> Outcome | None:
    """None if it is not used."""
    sheet, likely, offered = files.sheets[name], files.uses[name], {**target.uses, "": "Not used"}
    place = None if likely is None else list(offered).index(likely)
    use = st.selectbox(literal(f"Use {name} as"), list(offered), place, offered.__getitem__, key=f"{key}_as", width=420)
    if use == "":
        return None
    kind, _, table = (use or "").partition(":")
    key = f"{key}_{kind}{table}"
    stated = replace(plain, kind=kind, table=table)
    if "header_row" not in answers(key):  # or else an earlier file's columns were under another header
        stated = remembered.starting_from(sheet, stated, target.earlier)
    error = None
    try:
        stated = with_answers(stated, key)
    except CaseError as refusal:
        error = refusal
    outcome = once(key, partial(outcome_of, sheet, stated, files.expected), (stated, sheet.encoding, files.expected))
    if use:
        reading_form(sheet, outcome, files.expected, key, file_key)
    return replace(outcome, error=error) if error else outcome


def _ask(questions: Sequence[Question], box: DeltaGenerator, given: dict[Any, Any], key: str) -> None:
    """The minor ones are folded away."""
    for is_minor in (False, True):
        if own := [question for question in questions if question.is_minor == is_minor]:
            label = "What is assumed for this file" if own[0].file else "Change what is assumed"
            place = box.expander(label) if is_minor else box
            row = place.container(horizontal=True, vertical_alignment="bottom")
            for question in own:
                draw, within = (_figures, place) if isinstance(question.answer, dict) else (_control, row)
                with within:
                    draw(question, f"{key}_{question.file}_{question.label}", given)


def _control(question: Question, key: str, given: dict[Any, Any]) -> None:
    label, answer, options = literal(question.label), question.answer, list(question.options)
    if question.takes_others and answer not in (None, *options):
        options.append(answer)
    answered = partial(given.__setitem__, (question.file, question.label))
    look = {"help": literal(question.meaning) or None, **bound(key, answer, answered, (options, question.limits))}
    if isinstance(answer, list):
        st.multiselect(label, options, answer, **look)
    elif options:
        place = None if answer is None else options.index(answer)
        st.selectbox(label, options, place, accept_new_options=question.takes_others, width=280, **look)
    elif isinstance(answer, bool):
        st.checkbox(label, answer, wrap=True, **look)
    elif isinstance(answer, date):
        st.date_input(label, answer, *question.limits, format="YYYY-MM-DD", width=280, **look)
    elif isinstance(answer, str):
        st.text_input(label, answer, width=280, **look)
    else:
        digits = "%d" if isinstance(answer, int) else "%.10g"
        st.number_input(label, *question.limits, answer, format=digits, placeholder="Not known", width=280, **look)


def _figures(question: Question, key: str, given: dict[Any, Any]) -> None:
    """The editor keeps its edits by place, so other rows need another editor. What was typed is kept by name."""
    rows, names = (list(dict.fromkeys(place[axis] for place in question.answer)) for axis in (0, 1))
    frame = pd.DataFrame([[question.answer[row, name] for name in names] for row in rows], rows, names)
    own = f"{key}_{rows}_{names}"

    def edited() -> None:
        edits = st.session_state[own]["edited_rows"]
        typed = {(rows[int(place)], name): value for place, cells in edits.items() for name, value in cells.items()}
        given[question.file, question.label] = given.get((question.file, question.label), {}) | typed

    say(f"{question.label}. Type your own over them.", "small")
    st.data_editor(frame, disabled=["_index"], key=own, on_change=edited, row_height=26)
