"""The variables that a column and a lake share."""

from bmi_sediment.model.variables import FLUX, Variable

TEMPERATURE = Variable(
    "sea_water__temperature",
    "temperature",
    "degC",
    "temperature of the water",
    by_layer=True,
    standard_name="sea_water_temperature",
)
# The ways in which a total changes: the end of its BMI name, and its meaning.
_GAINS = {
    "bed": ("bed_mole_flux", "from the bed"),
    "load": ("load_mole_flux", "from the land"),
    "flushing": ("flushing_mole_flux", "from the open sea"),
    "outflow": ("outflow_mole_flux", "through the outflow, which is a loss"),
    "salt": ("salt_mole_flux", "with the sea salt that keeps the water at its given salinity"),
    "bubbles": ("bubble_mole_flux", "from bubbles that dissolve as they rise"),
    "aeration": ("aeration_mole_flux", "from treatments with oxygen"),
    "grains": ("grain_mole_flux", "by the beds with mineral grains, which do not pass through the water"),
    "air": ("air_mole_flux", "from the air"),
    "reactions": ("z_integral_of_reaction_rate", "from reactions that make a gas"),
    "model": ("source_mole_flux", "from the FABM model's own sources, in the water and at its surface"),
    "repair": ("repair_mole_flux", "from raising negative values to their minimum"),
}


def gain_variable(total: str, kind: str) -> Variable:
    ending, meaning = _GAINS[kind]
    name = f"sea_water_{total}~total__{ending}"
    return Variable(name, f"total_{total}_from_{kind}", FLUX, f"{total} gained {meaning}", is_mean=True)
