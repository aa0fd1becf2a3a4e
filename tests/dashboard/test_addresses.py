"""What an address opens, and what a page says when it cannot do as asked."""

import pytest

import planning
from planning.dashboard.components.text import literal
from tests.dashboard.test_pages import page_of, patient_and_strict  # noqa: F401
from tests.live.pages import answer


def said(app):
    return " ".join(element.proto.body for element in app.get("html")) + answer(app)


def test_one_bad_value_is_named_by_its_label_and_the_good_ones_are_kept():
    app = page_of("maintenance", case="choi-16", time_limit="soon", **{"cost.aspiration": "180"})
    state = app.session_state["state:maintenance"]
    assert state.case == planning.load_case("choi-16").updated({"cost.aspiration": 180})
    assert "soon" in said(app) and "Time limit" in said(app) and "time_limit" not in said(app)


def test_default_goals_that_move_say_so_and_can_be_kept():
    app = page_of("maintenance", case="choi-16")
    state = app.session_state["state:maintenance"]
    state.change({f"{goal}.{part}": None for goal, parts in state.case.goals.items() for part in parts})
    assert "moved with" not in said(app.run())
    earlier = state.answers.last.view.goals
    state.change({"delay_cost": 2 * state.case.settings["delay_cost"]})
    assert "moved with" in said(app.run()) and state.answers.last.view.goals != earlier
    next(button for button in app.button if button.label == "Keep the earlier goals").click().run()
    assert "moved with" not in said(app) and state.answers.last.view.goals == earlier


def test_a_choice_without_its_data_is_not_offered_and_an_advised_setting_is():
    def settings(study, case):
        return page_of(study, case=case, time_limit="0.05").session_state[f"state:{study}"].settings_shown

    assert not any("dc" in field.choices for field in settings("expansion", "kim-21").values())
    assert any("dc" in field.choices for field in settings("expansion", "garver-6").values())
    assert "shortfall_price" in settings("commitment", "chun-10")


@pytest.mark.parametrize("label", ["Aspiration (US$/yr)", "N-1, 5% of unit_2's load.", "-5", "R&D"])
def test_an_ordinary_label_gets_no_backslash_for_a_screen_reader_to_read(label):
    assert literal(label) == label


def test_markup_in_a_label_stays_text():
    assert literal("# **a** _b_ [c](d) <i> `e` $f$ &amp;") == r"\# \*\*a\*\* \_b\_ \[c](d) \<i> \`e\` \$f\$ \&amp;"
    assert [literal(text) for text in ("1. a", "- a", "---")] == [r"1\. a", r"\- a", r"\---"]
