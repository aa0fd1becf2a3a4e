"""New sites, pumps and angle limits that differ by side, and the case format that holds them."""

from pathlib import Path

import pytest

import planning
from planning.files import folder
from planning.workspace.packing import case_from
from tests.support import make_case

STORED = Path(__file__).parents[1] / "stored"


def site(generators, security="none", line="100,1,1,55"):
    return make_case(
        "expansion",
        {"objective": "cost", "security": security},
        buses="name,load_mw; North,0; Town,150",
        generators=f"name,bus,capacity_mw,existing,max_new,cost; {generators}",
        branches=f"name,from_bus,to_bus,capacity_mw,existing,max_new,cost; Line,North,Town,{line}",
    )


def test_a_plant_that_does_not_exist_yet_must_be_built():
    result = planning.solve(site("Old,North,300,1,0,; New,Town,100,0,1,40"))
    assert (result.metrics["cost"], list(result.tables["additions"]["name"])) == (40, ["New"])
    assert result.metrics["generation_margin_pct"] == pytest.approx(100 * (400 / 150 - 1))


def test_a_new_site_needs_a_second_unit_to_survive_the_loss_of_one():
    assert planning.solve(site("New,Town,150,0,3,40", "n-1-all", "100,0,0,")).metrics["cost"] == 80


@pytest.mark.parametrize("ending", ["", ".zip", ".xlsx"])
def test_case_format_3_opens_whole(ending):
    case = planning.load_case(STORED / f"case-format-3{ending}")
    assert case == planning.load_case(STORED / "case-format-3") and case.format == 3
    assert [(row.existing, row.max_intake_mw) for row in case.rows("generators")] == [(2, 0), (0, 0), (1, 30)]
    assert (case.rows("branches")[0].min_angle_deg, case.rows("branches")[0].max_angle_deg) == (-2, 30)
    assert planning.solve(case).metrics["cost"] == 40


def test_format_3_is_written_only_where_it_is_used_and_read_under_any_number():
    plain, new = site("Old,North,300,1,0,"), site("Old,North,300,2,0,")
    assert plain.format == 1 and b"existing" not in folder.case_files(plain)["generators.csv"]
    assert new.format == 3 and case_from(new.document() | {"format": 1}) == new


def test_a_release_that_reads_up_to_format_2_refuses_the_stored_case(monkeypatch):
    document = site("Old,North,300,2,0,").document()
    monkeypatch.setattr(folder, "FORMAT", 2)
    with pytest.raises(planning.CaseError, match="format 3 is unknown"):
        case_from(document)


@pytest.mark.parametrize(("least", "most", "words"), [(None, 0, "above 0"), (5, 3, "least angle above")])
def test_angle_limits_that_leave_no_room_are_refused(least, most, words):
    case = planning.load_case(STORED / "case-format-3")
    branch = case.records("branches")[0] | {"min_angle_deg": least, "max_angle_deg": most}
    with pytest.raises(planning.CaseError, match=words):
        case.with_tables({"branches": [branch]})
