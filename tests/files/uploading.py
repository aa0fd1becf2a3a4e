"""Files and answers into a case, as the page does it, but with no page."""

from dataclasses import replace

from planning.dashboard.study.demo_leftovers import demo_behind
from planning.files.columns import Conventions
from planning.importers.assembly.case import OpenCase, assemble_case, target_of
from planning.importers.assembly.draft import Draft
from planning.importers.assembly.sheets import loose_files, outcome_of
from planning.importers.reading import Reading
from planning.loading import bundled_case
from planning.studies import study_named
from planning.system.folder import Folder
from tests.files.saving import as_csv


def used_as(use):
    kind, _, table = (use or "").partition(":")
    return Reading(kind=kind, table=table)


class Form:
    """Each file is given as its rows, or as its bytes."""

    def __init__(self, study="reliability", into=None, **files):
        self.study, self.opened, self.answers = study_named(study), None, {}
        if into:
            demo = demo_behind(into)
            self.opened = OpenCase(into, demo=(demo, bundled_case(demo)) if demo else None)
        else:
            self.answers["", "Currency"] = "$" if self.study.uploads.offers else None
        contents = {f"{name}.csv": own if isinstance(own, bytes) else as_csv(own) for name, own in files.items()}
        self.files = loose_files(Folder.of("mine", contents), Conventions(), target=target_of(self.study, into))
        self.stated = {name: used_as(use) for name, use in self.files.uses.items() if use != ""}

    @property
    def assembly(self):
        files = self.files
        outcomes = {name: outcome_of(files.sheets[name], own, files.expected) for name, own in self.stated.items()}
        return assemble_case(self.study, self.opened, files, outcomes, self.answers)

    def set(self, words, answer):
        question = next(question for question in self.assembly.questions if words in question.label)
        self.answers[question.file, question.label] = answer
        return self

    def stating(self, file, **decisions):
        self.stated[file] = replace(self.stated[file], **decisions)
        return self

    @property
    def case(self):
        assembly = self.assembly
        if assembly.error:
            raise assembly.error
        return assembly.made

    @property
    def error(self):
        return str(self.assembly.error)


def with_imported(case, tables):
    return Draft(study_named(case.study), case, imported={table.table: table for table in tables}).built()
