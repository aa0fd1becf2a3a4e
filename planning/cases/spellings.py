"""What people call each column, most telling first. A field's own name and label are always understood."""

import re

_SPELLINGS = {
    "name": "gen uid, unit name, generator name, gen name, 발전기명, 발전기, 설비명, 이름, 명칭, generator, unit, "
    "unit id, plant name, plant, 발전소명, uid, gen id, id, power station, power plant",
    "capacity_mw": "pmax, p max, installed capacity, net capacity, nameplate capacity, rated capacity, 설비용량, "
    "정격용량, 용량, rating, max capacity, maximum capacity, p nom, s nom, cont rating, size, mw, leistung",
    "max_mw": "pmax, p max, max output, maximum output, maximum, capacity, installed capacity, 최대출력, "
    "설비용량, 용량",
    "min_mw": "pmin, p min, min output, minimum output, minimum, 최소출력",
    "duration": "outage duration, maintenance duration, maintenance weeks, scheduled maint weeks, 정비기간, 보수기간, "
    "기간, weeks",
    "earliest_start": "earliest, window start, earliest week, 최조시작, 시작가능, 시작일, start date, start, from",
    "latest_end": "latest, window end, latest finish, latest week, 최지종료, 종료기한, 종료일, end date, end, to",
    "planned_start": "requested start, planned start date, requested start date, 계획시작일",
    "delay_cost": "지연비용",
    "crew": "manpower, staff, workers, 인력, 인원",
    "crew_available": "available crew, manpower available, crew limit, 가용인력",
    "follows": "after, predecessor, 선행",
    "period": "week, month, hour, time step, step, t, 기간, 주, 주차, 월, 시간",
    "hour": "period, t, 시간",
    "year": "연도, 년도, 년",
    "load_mw": "load, demand, peak, peak demand, pd, mw load, 부하, 수요, 최대부하, 최대수요, 전력수요",
    "load": "demand, load mw, 부하, 수요",
    "peak_mw": "peak demand, load, demand, 최대부하, 최대수요, 첨두부하",
    "min_reserve_pct": "minimum reserve, reserve margin, 예비율",
    "reserve_mw": "spinning reserve, 예비력",
    "group": "그룹",
    "max_out": "maximum out, limit",
    "forced_outage_rate": "for, efor, eford, outage rate, 고장정지율, 고장률",
    "cost_per_mwh": "marginal cost, variable cost, fuel cost, cost, 발전단가, 연료비",
    "bus": "bus id, bus name, node, 모선",
    "from_bus": "from, fbus, f bus, bus0, 시점, 시작모선",
    "to_bus": "to, tbus, t bus, bus1, 종점, 끝모선",
    "existing": "existing circuits, circuits, 기존회선",
    "max_new": "maximum new, max additions, 최대증설",
    "cost": "construction cost, investment, 건설비, 비용",
    "reactance_pu": "x, 리액턴스",
    "cost_linear": "marginal cost, variable cost, cost per mwh, running cost, 발전단가",
    "cost_fixed": "no load cost, 고정비",
    "min_up": "min up time, minimum up time, mut, 최소운전시간",
    "min_down": "min down time, minimum down time, mdt, 최소정지시간",
    "initial_hours": "initial status, 초기조건",
    "start_cost": "startup cost, start up cost, 기동비용",
    "ramp_mw": "ramp rate, ramp rate mw/min, ramp rate mw/h, ramp mw/min, ramp mw/h",
    "hours": "duration",
    "power_mw": "electric load, electricity demand, electricity, 전력부하, 전력수요, 전기부하",
    "heat_mw": "heat load, thermal load, 열부하, 열수요",
    "buy_price": "purchase price, import price, price, 구매단가, 구입단가",
    "sell_price": "sale price, export price, 판매단가",
}

#: Words that a heading may hold among others. They guide uploads, where no spelling above fits.
PLANT_WORDS = re.compile(
    r"(?i)plant|station|facility|site ?name|project|asset|kraftwerk|anlage|central[ea]?\b|planta|usina|impianto"
    r"|installation|elektrowni|станци|발전소|発電所|电厂|電廠|电站"
)
UNIT_WORDS = re.compile(
    r"(?i)\bunits?\b|unit[ _]?(name|id|no|num)|generator|duid|block|einheit|tranche|groupe|\bgrupo|unidad|unit[éà]"
    r"|\bblok|блок|агрегат|호기|발전기|ユニット|号機|発電機|机组|機組"
)
OWNER_WORDS = re.compile(
    r"(?i)owner|compan|operator|utility|participant|genco|betreiber|eigentümer|exploitant|titular|propriet|empresa"
    r"|unternehmen|компани|собственник|회사|회원사|발전사|사업자|事業者|会社|公司|业主"
)
REGION_WORDS = re.compile(
    r"(?i)r[eé]gi[oó]n|\barea\b|\bzone\b|provinc|^state$|bundesland|регион|지역|エリア|地域|地区|区域|省份"
)
NAME_WORDS = re.compile(
    r"(?i)name|\bnom[e]?\b|nombre|naam|nam?[nv]n?\b|nimi|nazwa|n[aá]zev|bezeichnung|denomina|название|наименование"
    r"|名称|名稱|명칭"
)
CAPACITY_WORDS = re.compile(
    r"(?i)capaci|\bcap\b|nameplate|rating|rated|install|leistung|kapa[zs]it|puissance|pot[eê]n[cz]|vermogen|effekt"
    r"|\bteho|\bmoc\b|výkon|мощност|потужн|용량|容量|出力|装机|裝置"
)


def names_units(heading: str) -> bool:
    return any(words.search(heading) for words in (PLANT_WORDS, UNIT_WORDS, NAME_WORDS))


def usual_spellings(name: str) -> tuple[str, ...]:
    return tuple(filter(None, _SPELLINGS.get(name, "").split(", ")))
