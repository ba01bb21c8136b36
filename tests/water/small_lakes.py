"""Lakes that start quickly, because they balance over cycles of days."""

from support import DAY

from bmi_sediment.bmi.components import build_model
from bmi_sediment.bmi.reading import read_case

WATER = {
    "bathymetry": {"area": "2 km2", "mean_depth": "6 m", "max_depth": "18 m"},
    "layers": 6,
    "beds": 3,
    "residence_time": "200 d",
    "load": {"total_phosphorus": "200 ug/L", "total_nitrogen": "2 mg/L"},
    "weather": {"surface_temperature": 20, "deep_temperature": 8, "light": "80 W m-2"},
}


def lake_config(days=40, time=None, water=None, **more):
    """A null removes a key of the water."""
    own = {key: each for key, each in (WATER | (water or {})).items() if each is not None}
    time = {"step": "1 d", "duration": f"{days} d", "steady_mean": "5 d"} | (time or {})
    return {"model": "mud2", "layers": 10, "time": time, "water_column": own} | more


def declared_lake(**keys):
    return build_model(read_case(lake_config(**keys)))


def started_lake(**keys):
    lake = declared_lake(**keys)
    lake.start()
    return lake


def read(lake, name):
    return lake.outputs[lake.variables_by_short_name()[name].name]()


def after(days, **keys):
    lake = started_lake(days=days, **keys)
    lake.advance(days * DAY)
    return lake
