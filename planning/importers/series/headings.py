"""What a series' column holds, by its heading in the main European and East Asian languages; and which is the load."""

import re
from collections.abc import Mapping

import numpy as np

TOTAL = r"total|system|gesamt|합계|合計|合计|всего|итого"
ACTUAL = r"actual|실적|実績|实际|實際|\breal\b|réalis|rzeczywist|факт|gerçekleşen"
ROLES = {
    "fuel price": r"gas|fuel|brennstoff|연료|가스",
    "price": r"pri[cx]e?|preis|pr\.|[$€£₩]|eur\b|usd|smp|가격|단가"
    r"|^rrp$|precio|preço|prezzo|prijs|\bcena|fiyat|цена|価格|单价|电价",
    "heat": r"heat|thermal|w[äa]e?rme|steam|^q(\b|_)|열"
    r"|chaleur|\bcalore?\b|warmte|v[äa]rme|lämpö|ciepł|\btepl[ao]|тепл|熱|热|[kmg]wh?_?th\b",
    "forecast": r"forecast|day.?ahead|progno[sz]|predict|예측|전망"
    r"|pr[ée]vis|pron[oó]stic|programad|tahmin|ennuste|прогноз|план|予測|予想|预测|預測",
    "other": r"temp|°|%|humid|wind|solar|\bpv\b|residual|generat|generaci|erzeugung|produ[ck]|import|export|capacity"
    r"|pump|pompage|発電|发电|発电|供給|太陽光|風力|генерац|기온|공급"
    r"|^(index|no|id|year|month|day|week|weekday|dst|hour|period|t|순번|시간|sum of all|per unit)$|^$|^unnamed",
    "load": r"load|demand|actual|consum|last|verbrauch|^p(\b|_)|power|electric|수요|부하|전력"
    r"|^(nd|tsd)$|consomm|carga|carico|fabbisogno|verbruik|f[öo]rbru|kulutus|zapotrzeb|obciąż|zatížen|spotřeb"
    r"|terhelés|tüketim|потреблен|нагрузк|спожив|φορτίο|需要|负荷|負荷|負載|用电|用電",
}


def says(words: str, heading: str) -> bool:
    return bool(re.search(words, heading[:200], re.IGNORECASE))


def role_of(heading: str) -> str:
    roles = [role for role, words in ROLES.items() if says(words, heading)]
    if roles[:1] == ["fuel price"] and "price" not in roles:
        roles.pop(0)
    return roles[0] if roles else "unknown"


def total_among(columns: Mapping[str, np.ndarray], within: float = 2e-3) -> str | None:
    """The one that the others add up to."""
    if len(columns) < 3:
        return None
    table = np.nan_to_num(list(columns.values()))
    whole = table.sum(axis=0)
    fitting = [name for name, row in zip(columns, table) if np.isclose(2 * row, whole, rtol=within).mean() > 0.98]
    return fitting[0] if fitting else None


def plain_load(columns: Mapping[str, np.ndarray]) -> tuple[str | None, str]:
    """The column that is plainly the electric load, if one is, and why."""
    roles = {name: role_of(name) for name in columns}
    names = [name for name in columns if roles[name] in ("load", "unknown")]
    names = names or [name for name in columns if roles[name] == "forecast"]
    if total := total_among({name: columns[name] for name in names}):
        return total, f"it is the total of the other {len(names) - 1}"
    for words, why in ((ACTUAL, "it is the actual load"), (TOTAL, "it is the total")):
        if len(fitting := [name for name in names if says(words, name)]) == 1:
            return fitting[0], why
    fitting = [name for name in names if says(ROLES["load"], name)]
    if len(fitting) == 1 and not any(_may_hold(columns[name], columns[fitting[0]]) for name in names):
        return fitting[0], "it is the electric load"
    return (names[0], "no other could be the load") if len(names) == 1 else (None, "")


def _may_hold(whole: np.ndarray, part: np.ndarray) -> bool:
    """A larger column of the same shape may be the system, of which the one called load is a region."""
    known = (abs(whole) < 1e12) & (abs(part) < 1e12)
    whole, part = whole[known], part[known]
    if len(part) < 3 or min(whole.std(), part.std()) < 1e-9 or not 1.05 * part.sum() < whole.sum() < 20 * part.sum():
        return False
    return bool(np.corrcoef(whole, part)[0, 1] > 0.98)
