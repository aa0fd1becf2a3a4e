"""Kinds of fuel: the words for each, and round figures to start from. The figures are constructed, not measured."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache


@dataclass(frozen=True)
class Fuel:
    """Costs are in US dollars. A plant that is not `firm` cannot be counted on to give its capacity when asked."""

    name: str
    words: str
    weeks: int
    outage_rate: float
    per_mwh: float  # the mean cost at full output
    least_pct: float = 0
    up_hours: int = 1
    down_hours: int = 1
    start_per_mw: float = 0
    no_load_share: float = 0  # of the hourly cost at full output
    firm: bool = True


#: The first that fits is taken, so "pumped storage" is not a battery, nor "gas oil" gas.
FUELS = (
    Fuel("pumped storage", r"pump|pompa|bombe|^(ps|step)$|양수|揚水|抽水|抽蓄|гаэс", 2, 0.02, 70),
    Fuel("hydro",
         r"h[iy]dr[oaá](?!g[eéè]n|carb)|idro|idric|water|wasser(?!stoff)|river|reservoir|^(wat|hy|ror)$|\beau\b|vatten"
         r"|vann|vesi|wodn|수력|水力|水电|水電|гэс|гидро", 2, 0.02, 5),
    Fuel("nuclear", r"nu[ck]l|^nuc$|kern|kärn|uran|atom|ydin|jądr|원자력|원전|原子力|核|аэс|атом|ядер",
         6, 0.05, 8, 60, 24, 24, 200, 0.1),
    Fuel("wind", r"wind|^wnd$|[eé][oó]li[ce]|\bvind|tuuli|wiatr|풍력|風|风|вэс|ветр", 0, 0, 0, firm=False),
    Fuel("sun", r"sola[ir]|\b(rt)?pv\b|^(sun|csp|sol)$|(ph|f)otovolt|sonne|\bzon|태양|太陽|太阳|光伏|сэс|солн",
         0, 0, 0, firm=False),
    Fuel("biomass and waste",
         r"bio|wood|waste|refuse|bagass|landfill|abfall|müll|déchet|residu|rifiut|^(wds|msw|lfg|blq|obg)$|바이오|폐기물"
         r"|バイオ|廃棄物|生物|垃圾|био", 4, 0.07, 50, 40, 6, 6, 60, 0.1),
    Fuel("geothermal", r"g[eé]ot[h]?[eé]rm|^geo$|지열|地熱|地热|геот|геоэс", 3, 0.04, 10, 50, 8, 8, 20, 0.1),
    Fuel("coal",
         r"coal(?! seam| mine)|lignit|anthrac|bitumin|kohle|charbon|carb[oó]n|carvão|hulla|kolen|węgiel|peat|igcc"
         r"|^(bit|sub|lig|rc)$|석탄|연탄|石炭|煤|уг[о]?л", 5, 0.06, 35, 40, 8, 8, 80, 0.1),
    Fuel("oil",
         r"\b(fuel|gas)?oils?\b|di[eé]sel|petrol|distillate|kerosen|öl|fioul|gas[oó]l[ei]o|fuel[oó]leo|\b[oó]l[ei]o\b"
         r"|^(dfo|rfo|hfo|lfo|ker)$|석유|유류|중유|경유|油|мазут|дизел|нефт", 3, 0.07, 150, 25, 1, 1, 30, 0.15),
    Fuel("open-cycle gas", r"ocgt|open.cycle|combustion turbine|^(gas )?(ct|gt)$|peaker",
         2, 0.05, 110, 30, 1, 1, 30, 0.2),
    Fuel("gas",
         r"ga[sz]|gás|\b(l?ng|lpg|gnl|cc|ccgt|ngcc)\b|combined.cycle|c[iy]cl[eo] combin|methane|가스|복합|ガス|lng|燃气"
         r"|燃氣|天然气|天然氣|气电|газ|пгу|гту", 3, 0.05, 80, 40, 4, 4, 50, 0.15),
    Fuel("batteries", r"bat+er|storage|speicher|stockage|almacen|\bb?ess\b|^mwh$|배터리|저장|蓄電|储能|儲能|накопит",
         0, 0, 0, firm=False),
    Fuel("condensers", r"sync", 0, 0, 0, firm=False),
    Fuel("thermal", r"th[eé]rm|t[eé]rm[io]|fossil|steam|화력|기력|火力|火电|тэц|тэс|грэс",
         4, 0.06, 60, 40, 4, 4, 60, 0.1),
)  # fmt: skip
OTHER = Fuel("other", "", 2, 0.05, 60, 30, 2, 2, 40, 0.1)
#: Tonnes for each MWh generated. Biomass counts as none, as in national inventories.
CO2 = {"coal": 0.9, "oil": 0.75, "open-cycle gas": 0.55, "gas": 0.37, "thermal": 0.65, "other": 0.65}

#: Each field that a fuel can fill: its figure, and the words under which that figure is shown.
FIGURES = {
    "duration": ("Outage length (weeks)", lambda fuel: fuel.weeks),
    "forced_outage_rate": ("Forced outage rate", lambda fuel: fuel.outage_rate),
    "cost_per_mwh": ("Running cost per MWh", lambda fuel: fuel.per_mwh),
    "min_mw": ("Minimum output (%)", lambda fuel: fuel.least_pct),
    "cost_linear": ("Linear cost per MWh", lambda fuel: fuel.per_mwh * (1 - fuel.no_load_share)),
    "cost_fixed": ("Fixed cost per MW, hourly", lambda fuel: fuel.per_mwh * fuel.no_load_share),
    "start_cost": ("Start cost per MW", lambda fuel: fuel.start_per_mw),
    "min_up": ("Minimum up time (h)", lambda fuel: fuel.up_hours),
    "min_down": ("Minimum down time (h)", lambda fuel: fuel.down_hours),
    "co2_per_mwh": ("CO₂ (t/MWh)", lambda fuel: CO2.get(fuel.name, 0)),
    "energy_mwh": ("Storage (h)", lambda fuel: 2),
    "efficiency": ("Round trip", lambda fuel: 0.85),
}
COSTS = ("cost_per_mwh", "cost_linear", "cost_fixed", "start_cost")
#: Figures that grow with the unit, and what each is multiplied by for one MW of capacity.
PER_MW = {"min_mw": 0.01, "cost_fixed": 1.0, "start_cost": 1.0, "energy_mwh": 1.0}


@lru_cache(maxsize=4096)
def fuel_of(word: str) -> Fuel:
    text = unicodedata.normalize("NFKC", word[:100]).casefold().replace("_", " ").strip()
    return next((fuel for fuel in FUELS if re.search(fuel.words, text)), OTHER)


def is_pumped(word: str) -> bool:
    return fuel_of(word).name == "pumped storage"


def usual_figure(word: str, name: str, per_dollar: float = 1.0) -> float:
    figure = FIGURES[name][1](fuel_of(word))
    return float(f"{figure * (per_dollar if name in COSTS else 1):.4g}")
