"""Small constructed systems, laid out as RTS-GMLC and PyPSA lay out theirs."""

from datetime import datetime, timedelta

import numpy as np

GEN = """\
GEN UID,Bus ID,Fuel,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min,Start Time Cold Hr,\
Start Time Warm Hr,Start Time Hot Hr,Start Heat Cold MBTU,Start Heat Warm MBTU,Start Heat Hot MBTU,FOR,MTTR Hr,\
Scheduled Maint Weeks,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,HR_avg_0,HR_incr_1,HR_incr_2,VOM,\
Emissions CO2 Lbs/MMBTU,Pump Load MW,Storage Roundtrip Efficiency
Coal,101,Coal,200,80,6,8,1,24,10,2,900,600,300,0.08,40,4,2,0.4,1,NA,11000,9000,NA,1,210,0,0
Gas 1,102,NG,120,30,2.5,3,2,2,1,0.5,200,150,100,0.04,30,1.07,4,0.25,0.5,1,9000,6000,7000,0,118,0,0
Gas 2,201,NG,120,30,2.5,3,2,2,1,0.5,200,150,100,0.04,30,2,4,0.25,0.5,1,9000,6000,7000,0,118,0,0
Oil,201,Oil,60,10,1,1,3,1,0,0,5,5,5,0.1,50,2,10,0.2,1,NA,13000,10000,NA,0,160,0,0
River,102,Hydro,40,0,0,0,40,0,0,0,0,0,0,0.01,20,2,0,1,0,NA,3412,0,NA,0,0,0,0
Wind,201,Wind,100,0,0,0,100,0,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,NA,0,0,0,0
Sun,101,Solar,50,0,0,0,50,0,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,NA,0,0,0,0
Battery,102,Storage,10,0,0,0,10,0,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,NA,0,0,10,85
Condenser,102,Sync_Cond,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,NA,0,0,0,0
"""
RTS = {
    "gen.csv": GEN,
    "bus.csv": "Bus ID,Bus Type,MW Load,Area,lat,lng\n101,PV,30,1,33,-113\n102,PQ,90,1,34,-113\n201,Ref,80,2,33,-115\n",
    "branch.csv": "UID,From Bus,To Bus,X,Cont Rating,Perm OutRate,Duration,Tr Ratio,Length\n"
    "A1,101,102,0.1,100,0.5,10,0,10\nAB1,102,201,0.2,100,0.5,10,0,50\nAB2,101,201,0.1,100,0.02,768,1.05,0\n",
    "dc_branch.csv": "UID,From Bus,To Bus,MW Load\nDC1,101,201,20\n",
    "storage.csv": "GEN UID,Storage,Max Volume GWh,Initial Volume GWh,position\n"
    "Battery,Head,0.03,0.015,head\nBattery,Tail,0.03,0.015,tail\nRiver,Lake,1,0.5,head\n",
    "reserves.csv": "Reserve Product\nSpin_Up\n",
    "timeseries_pointers.csv": """\
Simulation,Category,Object,Parameter,Scaling Factor,Data File
DAY_AHEAD,Area,1,MW Load,2850,../series/Load/load.csv
DAY_AHEAD,Area,2,MW Load,2850,../series/Load/load.csv
DAY_AHEAD,Generator,River,PMax MW,52,../series/HYDRO/hydro.csv
DAY_AHEAD,Generator,River,PMin MW,52,../series/HYDRO/hydro.csv
DAY_AHEAD,Generator,Wind,PMax MW,100,../series/Wind/weather.csv
DAY_AHEAD,Generator,Sun,PMax MW,50,../series/Wind/weather.csv
DAY_AHEAD,Reserve,Spin_Up,Requirement,1,../series/Reserves/absent.csv
REAL_TIME,Area,1,MW Load,2850,../series/Load/absent.csv
""",
}
PYPSA = {
    "network.csv": "name,pypsa_version\nLook-alike,1.1.2\n",
    "snapshots.csv": ",snapshot,objective,stores,generators\n0,2015-01-01 00:00,2,2,2\n1,2015-01-01 02:00,3,3,3\n",
    "buses.csv": "name,v_nom,carrier\n1,380,AC\n2,380,AC\nNA,220,AC\nboiler,1,heat\n",
    "lines.csv": "name,bus0,bus1,type,x,s_nom,length,num_parallel\n"
    "1,1,2,Al/St 240/40 4-bundle 380.0,,1000,100,2\n2,1,2,,14.44,500,,1\n3,1,2,,10,0,,1\n",
    "transformers.csv": "name,bus0,bus1,x,s_nom,tap_ratio\n1,2,NA,0.1,400,1.1\n",
    "links.csv": "name,bus0,bus1,p_nom\nCable,1,NA,50\nHeat pump,1,boiler,5\n",
    "generators.csv": "name,bus,p_nom,carrier,marginal_cost,efficiency,p_max_pu,committable,p_min_pu,min_up_time\n"
    "Gas,1,400,gas,50,0.5,0.9,True,0.25,2\nWind,2,100,onwind,0,1,1,False,0,0\nStove,boiler,9,wood,1,1,1,False,0,0\n",
    "generators-p_max_pu.csv": ",Wind\n0,0.5\n1,0.25\n",
    "storage_units.csv": "name,bus,p_nom,max_hours,efficiency_store,efficiency_dispatch\nPump,2,20,5,0.9,0.8\n",
    "loads.csv": "name,bus,p_set\nTown,NA,0\nMill,NA,10\nRooms,boiler,7\n",
    "loads-p_set.csv": ",Town\n0,100\n1,200\n",
    "carriers.csv": "name,co2_emissions\ngas,0.2\n",
    "global_constraints.csv": "name,constant\nco2_limit,1000\n",
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    return folder


def rts_series(hours=8784):
    """In MW, by column."""
    hour = np.arange(hours)
    day = np.sin((hour % 24 - 6) * np.pi / 12)
    season = 1 - 0.2 * np.cos(hour * 2 * np.pi / 8784)
    noise = np.random.default_rng(0).random((2, hours))
    columns = {
        "1": (150 + 30 * day) * season + 5 * noise[0],
        "2": (100 + 20 * day) * season,
        "River": 20 + 10 * day,
        "Wind": 100 * noise[1],
        "Sun": 50 * day.clip(0),
    }
    return {name: mw.round(2) for name, mw in columns.items()}


def hourly_csv(columns):
    times = (datetime(2020, 1, 1) + timedelta(hours=hour) for hour in range(len(next(iter(columns.values())))))
    rows = zip(times, *(values.tolist() for values in columns.values()))
    lines = (",".join(map(str, (t.year, t.month, t.day, t.hour + 1, *cells))) for t, *cells in rows)
    return "\n".join([",".join(["Year,Month,Day,Period", *columns]), *lines, ""])


def rts_files(hours=8784):
    series = rts_series(hours)
    parts = {"Load/load.csv": ("1", "2"), "Hydro/hydro.csv": ("River",), "Wind/weather.csv": ("Wind", "Sun")}
    files = {f"series/{file}": hourly_csv({name: series[name] for name in names}) for file, names in parts.items()}
    return files | {f"SourceData/{name}": text for name, text in RTS.items()}
