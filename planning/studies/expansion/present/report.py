"""The tables, figures, notes and equations that an expansion result shows."""

import math
from collections.abc import Iterator

from planning.cases import Case
from planning.cases.fields import COMPROMISE
from planning.pareto.archive import Point, below, floor
from planning.results import Columns, Equation, Figure, Profile, View
from planning.studies.expansion.case import RUNNING, by_cuts, has_candidates
from planning.studies.expansion.check import SLACK, margins, stepwise_cost
from planning.studies.expansion.power_flow import Limit, Operation
from planning.studies.expansion.present.diagnosis import Diagnosis, after, before, flows, operate
from planning.studies.expansion.present.prices import marginal_prices
from planning.studies.expansion.present.scene import outage
from planning.studies.expansion.rules import OperatingState, angle_limits_deg, has_unlike_circuits, snapshots
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import amount, counted, listing, number, spelt

FIGURES = (
    Figure("cost", "Building cost", "{currency}", "Of all new circuits and generators."),
    Figure("margin_pct", "Delivery margin", "%", "How much more load the network could serve.", digits=3),
    Figure(
        "running_cost", "Running cost", "{currency}", "Of a year's generation, each snapshot dispatched at least cost."
    ),
    Figure(
        "curtailed_mwh",
        "Curtailed",
        "MWh",
        "A year's unused energy of the generators that cost nothing to run.",
        headline=False,
    ),
    Figure(
        "generation_margin_pct",
        "Generation margin",
        "%",
        "Generation over load: no network can deliver more.",
        headline=False,
        digits=3,
    ),
)
LABELS = {
    "additions": "What is built",
    "flows": "Flows",
    "diagnosis": "Before and after",
    "circuits": "Circuits",
    "flow_mw": "Flow (MW)",
    "loading_pct": "Loading (%)",
    "max_flow_mw": "Maximum flow (MW)",
    "generation_mw": "Generation (MW)",
    "snapshots": "Snapshots",
    "dispatch": "Dispatch",
    "prices": "Marginal prices",
    "output_mw": "Output (MW)",
    "curtailed_mw": "Curtailed (MW)",
    "price_per_mwh": "Marginal price per MWh ({currency})",
    "congested": "Congested",
    "outage": "Under the outage of",
    "margin_pct": "Delivery margin (%)",
    "running_cost": "Running cost ({currency})",
    "curtailed_mwh": "Curtailed (MWh)",
}
YEAR = 8736, 8784  # hours: from 52 weeks to a leap year


def additions(view: View, plan: tuple[int, ...]) -> list[str]:
    rows = (*view.case.rows("branches"), *view.case.rows("generators"))
    return [row.name if new == 1 else f"{row.name} ×{new}" for row, new in zip(rows, plan) if new > 0]


def tables(view: View) -> dict[str, Columns]:
    case = view.case
    plan = view.point.plan
    branches = view.case.rows("branches")
    projects = [*(("circuit", row) for row in branches), *(("generator", row) for row in case.rows("generators"))]
    built = [(kind, row, new) for (kind, row), new in zip(projects, plan) if new]
    operation = flows(view, view.point.detail.snapshot)
    return {
        "additions": {
            "name": [row.name for _, row, _ in built],
            "circuits": [new for _, _, new in built],
            "kind": [kind for kind, _, _ in built],
            "cost": [stepwise_cost(row.cost, new) for _, row, new in built],
        },
        **({"flows": _flows(view, operation)} if operation else {}),
        "diagnosis": _diagnosis(view),
        **({"snapshots": _snapshots(view)} if case.rows("snapshots") else {}),
        **(_running(view) if case.can_weigh(RUNNING) else {}),
    }


def _flows(view: View, operation: Operation) -> Columns:
    branches = view.case.rows("branches")
    plan = view.point.plan
    standing = [index for index, row in enumerate(branches) if row.existing + plan[index]]
    return {
        **{name: [getattr(branches[i], name) for i in standing] for name in ("name", "from_bus", "to_bus")},
        "circuits": [branches[index].existing + plan[index] for index in standing],
        "flow_mw": [float(operation.flow_mw[index]) for index in standing],
        "loading_pct": [operation.loading_pct[index] for index in standing],
    }


def _diagnosis(view: View) -> Columns:
    found = {name: each for name, each in (("before", before(view)), ("after", after(view))) if each}
    outs = [each.limit.state.out for each in found.values()]
    return {
        "network": list(found),
        "verdict": [each.verdict for each in found.values()],
        "max_flow_mw": [each.flow_mw for each in found.values()],
        "load_mw": [each.load_mw for each in found.values()],
        "generation_mw": [each.generation_mw for each in found.values()],
        "bottleneck": [", ".join(_corridors(view.case, each.limit)) for each in found.values()],
        "outage": ["" if out is None else outage(view.case, out) for out in outs],
    }


def _corridors(case: Case, limit: Limit) -> list[str]:
    return [case.rows("branches")[index].name for index in limit.corridors]


def _snapshots(view: View) -> Columns:
    case = view.case
    kinds = snapshots(view.case)
    least = [limit.margin for limit in view.point.detail.limits]
    columns = {
        "name": [kind.name for kind in kinds],
        "hours": [kind.hours for kind in kinds],
        "margin_pct": [round(max(0.0, 100 * margin), 8) if margin < math.inf else None for margin in least],
    }
    if not case.can_weigh(RUNNING):
        return columns
    runs = view.point.detail.dispatches
    branches = case.rows("branches")
    return columns | {
        "running_cost": [kind.hours * run.cost for kind, run in zip(kinds, runs)],
        "curtailed_mwh": [kind.hours * float(run.curtailed_mw.sum()) for kind, run in zip(kinds, runs)],
        "congested": [", ".join(branches[index].name for index in run.operation.full) for run in runs],
    }


def _running(view: View) -> dict[str, Columns]:
    case = view.case
    names = [kind.name for kind in snapshots(case)]
    runs = view.point.detail.dispatches
    generators, buses = case.rows("generators"), case.rows("buses")
    return {
        "dispatch": {
            "snapshot": [name for name in names for _ in generators],
            "generator": [row.name for row in generators] * len(names),
            "fuel": [row.fuel for row in generators] * len(names),
            "output_mw": [mw + 0.0 for run in runs for mw in run.operation.output_mw.tolist()],
            "curtailed_mw": [mw for run in runs for mw in run.curtailed_mw.tolist()],
        },
        "prices": {
            "snapshot": [name for name in names for _ in buses],
            "bus": [row.name for row in buses] * len(names),
            "price_per_mwh": [price for prices in marginal_prices(view) for price in prices],
        },
    }


def _in_words(case: Case, state: OperatingState) -> str:
    """Blank where the case has no other state."""
    kinds = snapshots(case)
    when = [f"in the snapshot '{kinds[state.snapshot].name}'"] if len(kinds) > 1 else []
    if state.out is not None:
        when.append(f"with {outage(case, state.out)} out")
    return " ".join(when)


def _before(view: View, found: Diagnosis) -> Note:
    case = view.case
    nothing = (0,) * len(view.point.plan)
    intact = OperatingState(view.point.detail.snapshot)
    if found.verdict != "adequate":
        operation = operate(case, nothing, intact)
        if operation and (unserved := operation.unserved_mw.sum()) > 1e-5:
            sentence = "Before, the network is {verdict}: {unserved_mw} MW of {load_mw} goes unserved."
            figures = {"unserved_mw": number(unserved), "load_mw": number(found.load_mw)}
            return information("network-before", sentence, verdict=found.verdict, **figures)
    elif any(view.point.plan):
        failing = next((state for state, margin in margins(case, nothing) if margin < -SLACK), None)
        if failing is not None:
            sentence = "Before, the network is adequate {sound}, but fails {failing}."
            sound = _in_words(case, intact) or "when intact"
            return information("network-before", sentence, sound=sound, failing=_in_words(case, failing))
    return information("network-before", "Before, the network is {verdict}.", verdict=found.verdict)


def _after(view: View) -> Note:
    intact = view.case.settings["security"] == "none"
    if has_candidates(view.case):
        if intact:
            sentence = "The plan builds {names}. After, the network is adequate with nothing out."
        else:
            sentence = "The plan builds {names}. After, the network is adequate under each outage tested."
        return information("network-after", sentence, names=listing(additions(view, view.point.plan), 14) or "nothing")
    if intact:
        sentence = (
            "Caveat: no circuit or generator can be built (max_new is 0 in every row), so this only tests the network "
            "as it stands. It is adequate with nothing out."
        )
    else:
        sentence = (
            "Caveat: no circuit or generator can be built (max_new is 0 in every row), so this only tests the network "
            "as it stands. It is adequate under each outage tested."
        )
    return assumption("nothing-to-build", sentence)


def _tested(case: Case) -> Note:
    model = "a DC power flow" if case.settings["network"] == "dc" else "the transport model, which ignores reactances"
    names = [f"'{row.name}'" for row in case.rows("snapshots")]
    load = f"in {counted(len(names), 'snapshot')} ({listing(names, 6)})" if names else "at one level of load"
    outages = {
        "none": "No outage was tested",
        "n-1": "Each circuit was taken out in turn, but no generating unit",
        "n-1-all": "Each circuit and each generating unit was taken out in turn",
    }[case.settings["security"]]
    sentence = "Tested with {model}, {load}. {outages}. Voltages, losses and stability were not tested."
    return information("network-tested", sentence, model=model, load=load, outages=outages)


def _what_sets_the_margin(view: View) -> Note:
    limit = view.point.detail.limit
    corridors = _corridors(view.case, limit)
    cause = listing(corridors, 8) or "the generation that can reach the load, and by no circuit's rating"
    if when := _in_words(view.case, limit.state):
        sentence = "The margin is least {when}. It is limited by {cause}."
        return information("margin-limit", sentence, when=when, cause=cause)
    return information("margin-limit", "The margin is limited by {cause}.", cause=cause)


def _builds_everything(view: View) -> list[Note]:
    """That is the plan of last resort, and with no other beside it, it would seem to meet every goal."""
    case, archive = view.case, view.archive
    most = tuple(row.max_new for table in ("branches", "generators") for row in case.rows(table))
    if view.point.plan != most or len(archive.points) > 1 or case.goals_in_use[0].name != "cost":
        return []
    if (
        not any(most)
        or view.objective not in ("cost", COMPROMISE)
        or not below(floor(archive.empty, 0), view.point.loss[0])
    ):
        return []
    sentence = "Warning: this plan builds every candidate, as no other was found in time. A far cheaper one may exist."
    return [warning("builds-everything", sentence)]


def no_choice(case: Case) -> str:
    return "" if has_candidates(case) else "The only plan, since nothing can be built"


def notes(view: View) -> Iterator[Note]:
    case = view.case
    branches = view.case.rows("branches")
    if constructed := sum(row.note == "constructed" for row in branches):
        sentence = (
            "Caveat: {count} of the {total} branches are constructed (made-up) data, so this is not a published plan."
        )
        yield assumption("constructed-branches", sentence, count=constructed, total=len(branches))
    if case.settings["margin"] == "total":
        sentence = (
            "This margin counts extra load wherever it fits. If every load grows alike, there may be far less room."
        )
        yield assumption("margin-in-total", sentence)
    found = before(view)
    lead = found and view.allowance.attempt("what fails before", lambda: _before(view, found))
    flows(view, view.point.detail.snapshot)  # now, so that the notes can say if they are missing
    if lead and has_candidates(case):
        yield lead
    yield from (_after(view), _tested(case), _what_sets_the_margin(view), *_builds_everything(view))
    if curtailed := view.point.metrics.get("curtailed_mwh"):
        sentence = "Generators that cost nothing to run leave {energy} a year unused."
        yield information("curtailed", sentence, energy=amount(curtailed, "MWh"))
    if case.can_weigh(RUNNING) and not YEAR[0] <= (hours := sum(kind.hours for kind in snapshots(case))) <= YEAR[1]:
        sentence = "The snapshots add up to {hours} hours, so the running cost is not a year's."
        yield information("snapshots-not-a-year", sentence, hours=number(hours))
    if case.settings["method"] == "cutset" and not by_cuts(case):
        sentence = "The method of minimum cuts cannot weigh running cost, so the integer programme was used."
        yield information("other-method", sentence)


def equations(view: View) -> list[Equation]:
    case = view.case
    metrics = view.point.metrics
    share = snapshots(case)[view.point.detail.snapshot].share
    load = case.column("buses", "load_mw").sum() * (1 + case.settings["load_growth_pct"] / 100) * share
    fixed = " - F_b" if case.column("buses", "fixed_mw").any() else ""
    uniform = case.settings["margin"] == "uniform"
    meaning = "how much every load can grow together" if uniform else "how much more could reach the load buses in all"
    least = r"-\underline g_b" if case.column("generators", "max_intake_mw").any() else "0"
    balance = (
        f"Power balances at every bus. The margin m is {meaning}: now {number(metrics['margin_pct'])} % of "
        f"{number(load, 6)} MW."
    )
    capacity = r"\bar f_c\,\bigl(n_c + \textstyle\sum_k y_{ck}\bigr)"
    if any(map(has_unlike_circuits, case.rows("branches"))):
        capacity = r"\bar f_c\,n_c + \textstyle\sum_k \bar f_{ck}\,y_{ck}"
    rules = [
        Equation(
            "y is 1 if the k-th new circuit of corridor c is built. Circuits are built in order, each at its own "
            "price: "
            f"{amount(metrics['cost'], case.unit('{currency}'))} in all. New generators are priced the same way.",
            r"\text{cost} = \sum_{c,k} p_{ck}\,y_{ck}, \qquad y_{c,k+1} \le y_{ck}",
        ),
        Equation(
            "A corridor carries no more than its circuits can, and no generator exceeds its capacity.",
            rf"|f_c| \le {capacity}, \qquad {least} \le g_b \le \bar g_b",
        ),
        Equation(
            f"{balance} F is a fixed withdrawal." if fixed else balance,
            rf"g_b + f^{{\text{{in}}}}_b - f^{{\text{{out}}}}_b{fixed} = "
            + (r"(1 + m)\,L_b" if uniform else r"L_b + e_b, \qquad e_b \ge 0, \qquad m = \sum_b e_b \Big/ \sum_b L_b"),
        ),
    ]
    return [*rules, *_angle_equations(case), *_state_equations(view)]


def _angle_equations(case: Case) -> Iterator[Equation]:
    if case.settings["network"] != "dc":
        return
    words = "The flow on a built circuit follows the angle across it"
    limited = any(math.isfinite(limit) for row in case.rows("branches") for limit in angle_limits_deg(row))
    if limited or case.column("branches", "shift_deg").any():
        yield Equation(
            f"{words}, less its phase shift φ. An unbuilt one ties no angles. "
            f"S is {number(case.settings['base_mva'])} MVA.",
            r"\bigl|f_{ck} - S\,(\theta_i - \theta_j - \varphi_c)/x_c\bigr| \le M_c\,(1 - y_{ck})",
        )
    else:
        latex = r"\bigl|f_{ck} - (\theta_i - \theta_j)/x_c\bigr| \le M_c\,(1 - y_{ck})"
        yield Equation(f"{words}. An unbuilt one ties no angles.", latex)
    if limited:
        words = "A corridor with a circuit in service keeps to its angle limit."
        yield Equation(words, r"\underline\theta_c \le \theta_i - \theta_j \le \bar\theta_c")


def _state_equations(view: View) -> Iterator[Equation]:
    case = view.case
    when = ["in every snapshot, with its own loads and available generation"] if case.rows("snapshots") else []
    if lost := {"n-1": "circuit", "n-1-all": "circuit or generating unit"}.get(case.settings["security"]):
        when.append(f"with any one {lost} out, after generation is redispatched")
    if when:
        yield Equation(f"All this holds again {', and '.join(when)}.", r"m = \min_{\text{states}} m_s")
    if case.can_weigh(RUNNING):
        yield Equation(
            "Each snapshot t lasts h hours, and its intact network is dispatched at least cost: "
            f"{amount(view.point.metrics['running_cost'], case.unit('{currency}'))} in all.",
            r"\text{running} = \sum_t h_t \min_g \sum_u c_u\,g_{ut}",
        )


def decision(view: View) -> str:
    plan = view.point.plan
    if not any(plan):
        return "Build nothing: the network is adequate as it stands."
    corridors = len(view.case.rows("branches"))
    counts = {"circuit": sum(plan[:corridors]), "generator": sum(plan[corridors:])}
    what = listing(spelt(count, noun) for noun, count in counts.items() if count)
    return f"Build {what}: {listing(additions(view, plan), 7)}."


def decisions(case: Case, point: Point) -> dict[str, str]:
    names = [
        *(row.name for row in case.rows("branches")),
        *(f"Generator {row.name}" for row in case.rows("generators")),
    ]
    return {name: f"{new} new" for name, new in zip(names, point.plan) if new}


def profile(case: Case, point: Point) -> Profile:
    built = decisions(case, point)
    return Profile(
        "Corridor or generator", "Built", list(built) or ["Nothing"], [new for new in point.plan if new] or [0]
    )
