"""A BMI class from elsewhere, with its own names, units and signs: a store of carbon that decays."""

from pathlib import Path

import numpy as np
from bmipy import Bmi

UNITS = {"POC_rain": "g C m-2 d-1", "T": "K", "SOD": "g O2 m-2 d-1"}


class _Bed(Bmi):
    finalized = 0

    def initialize(self, config_file):
        self.rate = float(Path(config_file).read_text())  # d-1
        self.values = {name: np.zeros(1) for name in UNITS}
        self.time, self.store = 100.0, 0.0  # d, g C m-2

    def update_until(self, time):
        step, rain = time - self.time, self.values["POC_rain"][0]
        store = (self.store + rain * step) / (1 + self.rate * step)
        self.values["SOD"][0] = self.rate * store * 31.998 / 12.011
        self.time, self.store = time, store

    def finalize(self):
        type(self).finalized += 1

    def get_input_var_names(self):
        return "POC_rain", "T"

    def get_output_var_names(self):
        return ("SOD",)

    def get_var_units(self, name):
        return UNITS[name]

    def get_var_type(self, name):
        return "float64"

    def get_var_nbytes(self, name):
        return 8

    def get_var_itemsize(self, name):
        return 8

    def get_time_units(self):
        return "days since 1990-01-01"

    def get_current_time(self):
        return self.time

    def get_value(self, name, dest):
        dest[:] = self.values[name]
        return dest

    def set_value(self, name, src):
        self.values[name][:] = src


# The rest of BMI is not needed here.
Bed = type("Bed", (_Bed,), dict.fromkeys(_Bed.__abstractmethods__))


class DailyBed(Bed):
    def update_until(self, time):
        super().update_until(np.ceil(time))
