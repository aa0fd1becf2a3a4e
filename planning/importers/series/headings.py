"""What a series' column holds, by its heading in the main European and East Asian languages."""

import re
import unicodedata

from planning.cases.fuels import fuel_of
from planning.files.columns import key_of

WEATHER_KINDS = ("wind", "sun", "hydro")
TOTAL = r"total|system|gesamt|합계|合計|合计|всего|итого"
SUM = rf"^\W*(sum( of all)?|summe|all|({TOTAL})\b.*)\W*$"
ACTUAL = r"actual|measured|실적|実績|实际|實際|\breal\b|réalis|rzeczywist|факт|gerçekleşen"
DEMAND = r"(?<![a-z])(load|last)|demand|consu[mo]|consomm|verbrauch|carga|수요|부하|需要|负荷|負荷|потреблен|нагрузк"
GENERATION = r"generat|generaci|erzeugung|produ[ck]|output|発電|发电|발전|генерац"
PER_CENT_SIGN = r"%|per.?cent|pct|_perc$"
DIRECT_CURRENT, ALTERNATING_CURRENT = r"(?<![a-z])dc(?![a-z])", r"(?<![a-z])ac(?![a-z])"
YEAR = r"^(19|20)\d\d$"
ZONE = (
    r"(?<!time)(?<!time[ _])zon[aey]|area|área|r[eé]gi[oóã]|country|state|provinc|subs[iy]st|sistema|^name$|node|^bus"
    r"|substation|utility|gebiet|^land$|pays|périmètre|område|alue|obszar|bölge|зона|регион|оэс|지역|エリア|地域|区域|地区|區"
)
WORDS = {
    "fuel price": r"gas|fuel|brennstoff|연료|가스",
    "price": r"pri[cx]e?|preis|pr\.|[$€£₩¥]|(?<![a-z])(euro?|usd|gbp|lb?mp|rrp|pris|hinta)(?![a-z])|smp"
    r"|가격|단가|가중평균|precio|preço|prezzo|prijs|\bcena|fiyat|цена|価格|单价|电价|tariff|(/|per )\s?[km]wh",
    "heat": r"heat|thermal|w[äa]e?rme|steam|^q(\b|_)|열"
    r"|chaleur|\bcalore?\b|warmte|v[äa]rme|lämpö|ciepł|\btepl[ao]|тепл|熱|热|[kmg]wh?_?th\b",
    "forecast": r"forecast|day.?ahead|progno[sz]|predict|\bp[19]0\b|예측|전망"
    r"|pr[ée]vis|pron[oó]stic|programad|tahmin|ennuste|прогноз|план|予測|予想|预测|預測",
    "other": rf"temp|°|%|humid|wind|solar|\bpv\b|residual|{GENERATION}|import|export|capacity"
    r"|pump|pompage|供給|太陽光|風力|기온|공급|m/s|/m[2²]|hz\b|frequen|voltage|[km]var|co2|intensity|yield"
    r"|^(index|no|(pt)?id|year|month|day|week|weekday|dst|hour|period|t|순번|시간|per unit)$|^unnamed|[ _](type|flag)$",
    "load": r"load|demand|actual|consum|last|verbrauch|^p(\b|_)|power|electric|수요|부하|전력"
    r"|^(nd|tsd)$|consomm|carga|carico|fabbisogno|verbruik|f[öo]rbru|kulutus|zapotrzeb|obciąż|zatížen|spotřeb"
    r"|terhelés|tüketim|потреблен|нагрузк|спожив|φορτίο|需要|负荷|負荷|負載|用电|用電",
}
_PLACES = r"(?i)wind(sor|ow|ham)|water(loo|ford|town)|riverside|hydro.?(one|qu[eé]bec)|(?<![a-z])zon(?!ne)"


def says(words: str, heading: str) -> bool:
    return bool(re.search(words, unicodedata.normalize("NFKC", heading[:200]), re.IGNORECASE))


def quantity_in(heading: str) -> str:
    """The first key of WORDS that fits, or 'unknown'."""
    fitting = [quantity for quantity, words in WORDS.items() if says(words, heading)]
    if "price" not in fitting and "fuel price" in fitting:
        fitting.remove("fuel price")
    return fitting[0] if fitting else "unknown"


def names_load(text: str) -> bool:
    return says(DEMAND, text) and not says("factor|pump", text) and "price" not in quantity_in(text)


def kind_in(words: str) -> str:
    """The fuel that a heading or a file's name speaks of, or 'other'."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\d._-]+", " ", re.sub(_PLACES, "", words))
    kind = fuel_of(words).name
    return "wind" if kind == "other" and says(r"\bo(n|ff)shore\b", words) else kind


def name_key(name: str) -> str:
    """Without case, punctuation or a unit of power; but 'Alder (2)' is not 'Alder', nor '1_11' '11_1'."""
    bare = re.sub(r"(?i)\s*[(\[]\s*([kmg]wh?|%|p\.?u\.?)\s*[)\]]\s*$|[\s_/]+[kmg]wh?\s*$", "", name)
    return key_of(re.sub(r"(?<=\d)[\W_]+(?=\d)", "x", bare), False)
