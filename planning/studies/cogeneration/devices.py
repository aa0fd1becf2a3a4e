"""The table of devices, and what makes a row of it sound."""

from collections.abc import Iterator

from planning.cases import Field, Problem, Table
from planning.cases.fields import Row, name_field
from planning.studies.cogeneration.rules import KINDS, LISTS, points_of
from planning.text.words import listing

MOST_POINTS = 16
LABELS = ("Engine", "Back-pressure unit", "Extraction unit", "Boiler", "Heat pump", "Electric boiler")
FIGURES = (
    Field("size_mw", "Size", "number",
          "With a kind: the greatest power of an engine or a unit, or the greatest heat of the others.", "MW",
          positive=True),
    Field("least_load_pct", "Minimum output", "number", "With a kind: the least that it runs at while on.", "%",
          high=100),
    Field("power_efficiency", "Power efficiency", "fraction",
          "With a kind: power for each MWh of fuel; of an extraction unit, while it gives no heat.", positive=True),
    Field("heat_efficiency", "Heat efficiency", "fraction",
          "With a kind: the most heat for each MWh of fuel, or of power in an electric boiler.", high=1.2),
    Field("power_loss", "Power lost per heat", "fraction", "Of an extraction unit: MW given up for each MW of heat."),
    Field("cop", "COP", "number", "Of a heat pump: heat for each MWh of power.", positive=True),
)  # fmt: skip
DEVICES = Table("devices", "Devices", "Engines, turbines, boilers and heat pumps, each by its kind or its points.", (
    name_field("The device's name."),
    Field("kind", "Kind", "choice", "With a size, it stands in for the points. Blank figures take the usual ones.",
          choices=tuple(KINDS), choice_labels=LABELS),
    *FIGURES,
    Field("heat_mw", "Heat", "numbers", "Without a kind: as delivered, at each operating point (4+10+10).", "MW"),
    Field("power_mw", "Power", "numbers", "At each point. Negative where it is consumed (0+-2).", "MW", low=None),
    Field("fuel_mw", "Fuel", "numbers", "At each point.", "MW"),
    Field("fuel_price", "Fuel price", "number", "For each MWh of fuel.", "{currency}/MWh", default=0.0, low=None),
    Field("co2_per_mwh", "CO₂", "number", "For each MWh of fuel. Blank is none, and negative is net capture.", "t/MWh",
          low=None),
    Field("start_cost", "Start cost", "number", "Paid at each start.", "{currency}", default=0.0),
    Field("min_up_hours", "Minimum up time", "number",
          "Once started, it stays on in every period that begins less than this later.", "h", default=0.0),
    Field("initially_on", "On at first", "flag", "If so, it needs no start, and may stop at once.", default=False),
    Field("must_run", "Must run", "flag", "It is on in every period.", default=False),
    Field("may_overrun", "May overrun", "flag", "Its points may be scaled up by the overrun.", default=False),
), optional=True, most_rows=50, since=2)  # fmt: skip


def problems(devices: tuple[Row, ...]) -> Iterator[Problem]:
    for index, device in enumerate(devices):
        for column, words in _by_kind(device) if device.kind else _by_points(device):
            yield Problem(words, "devices", index, column)


def _by_kind(device: Row) -> Iterator[tuple[str, str]]:
    own = ("size_mw", *KINDS[device.kind])
    if device.size_mw is None:
        yield "size_mw", "a device that is given by its kind needs a size."
    for name in (*(field.name for field in FIGURES), *LISTS):
        if name not in own and getattr(device, name) is not None:
            yield name, f"the kind '{device.kind}' is stated by {listing(own)}. Empty this cell, or the kind."
    if device.heat_efficiency == 0 and device.kind.endswith("boiler"):
        yield "heat_efficiency", "a boiler's must be above 0."
    elif device.kind == "extraction" and device.size_mw and (points_of(device)[:, 1] < 0).any():
        yield "power_loss", "at its greatest heat, the unit would lose more power than it makes."


def _by_points(device: Row) -> Iterator[tuple[str, str]]:
    if given := [field.name for field in FIGURES if getattr(device, field.name) is not None]:
        yield "kind", f"{listing(given)} can be used only with a kind: {listing(KINDS, joint='or')}."
        return
    for name in LISTS:
        if (values := getattr(device, name)) is None:
            yield name, "give a value for each operating point (4+10), or else the device's kind and size."
        elif device.heat_mw and len(values) != len(device.heat_mw):
            yield name, f"each point needs an entry: this has {len(values)}, and heat_mw has {len(device.heat_mw)}."
        elif name == "heat_mw" and len(values) > MOST_POINTS:
            yield name, f"this has {len(values)} points, and the limit is {MOST_POINTS}. Only the corners matter."
