"""The part of an HTML file in which a reader moves the goals, with no server."""

import html
import re
from pathlib import Path

from planning.live.bundle import MOST_BYTES, as_json, bundle, plain_drawing
from planning.live.sliders import controls_for
from planning.live.state import state_of
from planning.results import View
from planning.results.charts import charts_of
from planning.results.drawing import Drawing
from planning.results.result import Result
from planning.studies import study_named
from planning.text.notes import Severity, texts

SCRIPTS = Path(__file__).with_name("js")
STYLE = Path(__file__).with_name("live.css")
#: Each after those that it imports.
MODULES = ("ranking", "words", "dom", "store", "curve", "controls", "answer", "chart", "preview", "marks", "file")
SECONDS = 10.0  # for drawing the plans


def head() -> str:
    """What a file needs once, besides Plotly, however many sections it has.

    On a disk, modules cannot import each other, so they are joined into one. No two may declare the same name.
    """
    sources = ((SCRIPTS / f"{name}.js").read_text(encoding="utf-8") for name in MODULES)
    joined = re.sub(r"^import [^;]*;\n|^export ", "", "\n".join(sources), flags=re.MULTILINE)
    return f'<style>{STYLE.read_text(encoding="utf-8")}</style><script type="module">{joined}</script>'


def section(result: Result, most_bytes: int = MOST_BYTES) -> str:
    """Blank where there is nothing to choose. It stays hidden until its script has run, and is never printed."""
    view = result.view
    study = study_named(result.study)
    if view is None or not view.goals or study.method.only_scores(view.case):
        return ""
    main = study.report.main_chart(view.case)
    front = next(chart for chart in charts_of(study.report) if chart.name == "trade_off")
    drawn_front = _without_scores(front.drawing(view), front.drawing(_without_goals(view)))
    content = {
        "state": state_of(view, controls_for(view), result),
        "picture": {"title": main.title, "figure": _plain(main.drawing(view))},
        "front": {"title": front.title, "figure": _plain(drawn_front)},
    }
    room = min(most_bytes, MOST_BYTES) - len(as_json(content))
    content["bundle"] = bundle(view, main.drawing, SECONDS, most_bytes=room)
    of_data = (
        f'<p class="fgp-warning">{html.escape(text)}</p>' for text in texts(view.case.messages, Severity.WARNING)
    )
    return f"""<section class="fgp-explorable" hidden>
<script type="application/json">{as_json(content)}</script>
<h2>{html.escape(study.question)}</h2>
<div data-part="answer"></div><div data-part="controls"></div>
<div class="fgp-plan"><div data-part="figures"></div><div data-part="warnings"></div>{"".join(of_data)}
<div data-part="picture"></div><p class="fgp-small">{html.escape(main.caption)}</p>
<h3>{html.escape(front.title)}</h3><div data-part="front"></div><p class="fgp-small">{html.escape(front.caption)}</p>
</div><p class="fgp-note">The sliders do not change the report below, which is of the plan that was chosen.</p>
</section>"""


def _plain(drawing: Drawing | None) -> Drawing | None:
    return drawing and plain_drawing(drawing)


def _without_goals(view: View) -> View:
    return View(view.case, view.archive, view.point, None, view.objective)


def _without_scores(drawing: Drawing | None, bare: Drawing | None) -> Drawing | None:
    """Hovering over a plan tells its satisfaction, which would not follow the sliders."""
    if drawing and bare:
        notes = {trace.get("name"): trace["hovertext"] for trace in bare["data"] if "hovertext" in trace}
        for trace in drawing["data"]:
            if trace.get("name") in notes:
                trace["hovertext"] = notes[trace.get("name")]
    return drawing
