"""Removing a system frees its space, and loses no work by one click."""

import time

import planning
from planning.workspace import store, systems, work


def test_a_system_that_holds_no_work_is_deleted_at_once_and_the_file_shrinks():
    version = systems.add(planning.load_system("island"))
    size = store.location().stat().st_size
    stored = len(systems.content(version))
    systems.remove(version)
    assert systems.find(version.token) is None
    assert store.location().stat().st_size < size - 0.9 * stored


def test_one_that_was_edited_or_opened_lasts_for_30_days(monkeypatch):
    opened, first, kept, spare = (
        systems.add(planning.load_system(name)) for name in ("garver-6", "garver-6-fixed", "ieee-24", "garver-wind")
    )
    systems.leave(systems.Viewpoint(opened.token, "expansion"), {})
    work.keep(f"view {opened.token} expansion", "steps", [1])
    work.keep(f"view {kept.token} expansion", "steps", [2])
    edited = systems.revise(first, first.system.with_tables({"years": [{"year": 2030, "peak_mw": 9}]}))
    for version in (opened, edited):
        systems.remove(version)
    assert systems.entries() == [spare, kept]
    assert all(systems.find(version.token) for version in (opened, first, edited))
    later = time.time() + store.KEPT_FOR_UNDO + 5
    monkeypatch.setattr(time, "time", lambda: later)
    systems.remove(spare)
    assert [systems.find(version.token) for version in (opened, first, edited, kept)] == [None, None, None, kept]
    assert not systems.was_opened(opened, "expansion")
    assert [work.kept(f"view {version.token} expansion", "steps") for version in (opened, kept)] == [None, [2]]


def test_one_that_an_earlier_release_removed_gets_its_30_days():
    old, other = (systems.add(planning.load_system(name)) for name in ("garver-6", "ieee-24"))
    with store.transaction(write=True) as database:
        database.execute("UPDATE systems SET removed = 1 WHERE id = ?", (old.entry,))
    systems.remove(other)
    assert systems.find(old.token) == old and not systems.entries()
