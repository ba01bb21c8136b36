"""Test soils, and the van Genuchten-Mualem curves written out apart from the package's."""

from bmi_sediment.soil.hydraulics import Layer

DAY = 86400.0
CM_PER_DAY = 0.01 / DAY
# theta_r, theta_s, alpha (1/m), n, Ks (cm/day). Class averages of Carsel and Parrish (1988), and the test
# soil of Celia, Bouloutas and Zarba (1990).
SOILS = {
    "sand": (0.045, 0.43, 14.5, 2.68, 712.8),
    "sandy_loam": (0.065, 0.41, 7.5, 1.89, 106.1),
    "loam": (0.078, 0.43, 3.6, 1.56, 24.96),
    "silt": (0.034, 0.46, 1.6, 1.37, 6.0),
    "clay": (0.068, 0.38, 0.8, 1.09, 4.8),
    "celia": (0.102, 0.368, 3.35, 2.0, 796.608),
}


def layer(name, bottom=1.0):
    *shape, ks = SOILS[name]
    return Layer(name, bottom, *shape, ks * CM_PER_DAY)


def water_content(soil, head):
    saturation = (1 + (soil.alpha * max(-head, 0.0)) ** soil.n) ** (1 / soil.n - 1)
    return soil.theta_r + (soil.theta_s - soil.theta_r) * saturation


def conductivity(soil, head):
    m, power = 1 - 1 / soil.n, (soil.alpha * max(-head, 0.0)) ** soil.n
    return soil.ks * (1 + power) ** (-m * soil.connectivity) * (1 - (power / (1 + power)) ** m) ** 2
