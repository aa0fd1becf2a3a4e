"""For tests that run a page with AppTest: what it sent to the parts that the browser draws, and moving a goal."""

import json


def sent(app):
    """The data of each part and chart, by its key."""
    return {part.proto.id.split("-", 2)[2]: json.loads(part.proto.json) for part in app.get("bidi_component")}


def _state(app, part):
    return next((data["state"] for data in sent(app).values() if data.get("part") == part), None)


def answer(app):
    """The answer's sentence, how certain it is, and what is said of its plan. Blank if there is none."""
    shown = (_state(app, "answer") or {}).get("answer")
    if not shown:
        return ""
    return " ".join([shown["sentence"], shown["certainty"], *shown["plan"]["warnings"], *shown["plan"]["caveats"]])


def figures(app):
    """The values under the answer, satisfaction first."""
    shown = (_state(app, "answer") or {}).get("answer")
    return [value for value in (shown["satisfaction"], *shown["plan"]["figures"]) if value] if shown else []


def sliders(app):
    """The goals' sliders, by the key that each sets."""
    state = _state(app, "controls") or {"goals": []}
    return {slider["key"]: slider for goal in state["goals"] for slider in goal["sliders"]}


def move(app, changes):
    """Let go of a study page's sliders at these values."""
    store = next(data["store"] for data in sent(app).values() if data.get("part") == "controls")
    assert changes.keys() <= sliders(app).keys()
    app.session_state[f"state:{store}"].change_goal(changes)
    return app.run()
