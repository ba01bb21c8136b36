"""The full model's right-hand side, written out by hand. It shares no code and no file with the package.

Units are mmol, m and days. Solutes are per volume of pore water and solids per volume of solid.
The rows are O2, NO3, NH4, PO4, SO4, H2S, CH4, Mn, Fe, DIC and alkalinity; three fractions each of organic C,
N and P; then MnO2, Fe(OH)3, FeS, FeS2, S0, and adsorbed NH4 and PO4.
"""

import numpy as np

YEAR = 365.25
SECOND_ORDER = 1e-3 / YEAR  # mM-1 yr-1


def diffusivities(t, s):
    """m2 d-1."""
    pure = (
        1.7910
        - 6.144e-2 * t
        + 1.4510e-3 * t**2
        - 1.6826e-5 * t**3
        - 1.5290e-4 * 1.013
        + 6.0574e-6 * 1.013 * t
    )
    salty = pure + 2.4727e-3 * s + (4.8429e-5 * t - 4.7172e-6 * t**2 + 7.5986e-8 * t**3) * s
    kelvin, bicarbonate = t + 273.15, 5.06 + 0.275 * t
    free = [
        *(10 * (0.2604 + 0.006383 * kelvin / pure), 9.50 + 0.388 * t, 9.50 + 0.413 * t, 3.26 + 0.177 * t),
        *(4.88 + 0.232 * t, 10.4 + 0.273 * t, 30470 * np.exp(-18360 / (8.314472 * kelvin))),
        *(3.18 + 0.155 * t, 3.31 + 0.150 * t, bicarbonate, bicarbonate),
    ]
    return np.array(free) * 1e-10 * 86400 * pure / salty


def chemistry(c, phi, t, s, decay, d=0.2):
    """Production of each species per bulk volume. `decay` is yr-1 at 0 degC, by element and fraction."""
    O2, NO3, NH4, PO4, SO4, H2S, CH4, Mn, Fe = c[:9]
    MnO2, FeOH3, FeS, FeS2, S0, aNH4, aPO4 = c[20:]
    ps, warm = 1 - phi, 2 ** (t / 10)

    weights, inhibited = [], 1.0
    for x, km, kin in (
        (O2, 3.1, 8),
        (NO3, 30, 10),
        (MnO2, 5e3, 5e3),
        (FeOH3, 12.5e3, 12.5e3),
        (SO4, 1620, 1e3),
    ):
        weights.append(inhibited * x / (x + km))
        inhibited = inhibited * (1 - x / (x + kin))
    f = np.array([*weights, inhibited]) / (sum(weights) + inhibited)
    a = np.ones((3, 6))
    a[1:, 1:] = 0.1
    rate = np.einsum("mi,ij,mik,jk->mijk", decay / YEAR * warm, a, c[11:20].reshape(3, 3, -1) * ps, f)
    oxic, nitrate, manganese, iron, sulfate, methane = rate[0].sum(axis=0)
    n_min, p_min = rate[1].sum(axis=(0, 1)), rate[2].sum(axis=(0, 1))
    reduced = 4 / (5 + 3 * d) * nitrate

    kelvin, protons = t + 273.15, 10**-7.5
    k1 = np.exp(225.838 - 13275.3 / kelvin - 34.6435 * np.log(kelvin) + 0.3449 * s**0.5 - 0.0274 * s)
    acid, base = H2S * protons / (protons + k1), H2S * k1 / (protons + k1)
    omega = Fe * 1e-6 * base * 1e-6 / (protons * 6.31e-3)
    over = np.maximum(omega - 1, 0)
    k = SECOND_ORDER
    nit = phi * 0.24 * warm * O2 / (O2 + 32 / 31.998) * NH4
    mn_ox, fe_ox = phi * 4.7e5 * k * Mn * O2, phi * 1.6e7 * k * Fe * O2
    s_ox, ch4_ox = phi * 1.6e6 * k * H2S * O2, phi * 1e7 * k * CH4 * O2
    fes_ox, py_ox = ps * 1.9e4 * k * FeS * O2, ps * 505 * k * FeS2 * O2
    mn_fe, mn_s, fe_s = ps * 536 * k * MnO2 * Fe, ps * 95 * k * MnO2 * H2S, ps * 631 * k * FeOH3 * acid
    aom = phi * 10 * k * CH4 * SO4
    precip = ps * (1e7 * over**2 / (over + 0.1) - 3 * FeS * np.maximum(1 - omega, 0)) / YEAR
    py_h2s, py_s0 = ps * 0.3 * k * FeS * acid, ps * 0.095 * k * FeS * S0
    split = ps * 22 / YEAR * S0 * 10 / (H2S + 10)
    nh4_ads = ps * 24 * ((1.27 * phi / (ps * 2.04) + 0.03) * 2.04 * NH4 - aNH4)
    po4_ads = ps * 1 * ((2 * 2.04 + 5e-3 * FeOH3) * PO4 - aPO4)

    alkalinity = n_min - p_min + reduced * (1 + d) + 4 * manganese + 8 * iron + sulfate
    alkalinity += (
        2 * (mn_s + 2 * fe_s + aom - nit - mn_ox - fe_ox - s_ox - py_ox - mn_fe - precip) - split / 2
    )
    return np.array(
        [
            -oxic - 2 * nit - mn_ox / 2 - fe_ox / 4 - 2 * s_ox - 2 * fes_ox - 3.5 * py_ox - 2 * ch4_ox,
            nit - reduced,
            n_min + d * reduced - nit - nh4_ads,
            p_min - po4_ads,
            -sulfate / 2 + s_ox + fes_ox + 2 * py_ox - aom + split / 4,
            sulfate / 2 - s_ox - mn_s - fe_s + aom - precip - py_h2s + 0.75 * split,
            methane / 2 - ch4_ox - aom,
            2 * manganese - mn_ox + mn_fe + mn_s,
            4 * iron - fe_ox + fes_ox + py_ox - 2 * mn_fe + 2 * fe_s - precip,
            oxic + nitrate + manganese + iron + sulfate + methane / 2 + ch4_ox + aom,
            alkalinity,
            *-rate.sum(axis=2).reshape(9, -1),
            -2 * manganese + mn_ox - mn_fe - mn_s,
            -4 * iron + fe_ox + 2 * mn_fe - 2 * fe_s,
            precip - fes_ox - py_h2s - py_s0,
            py_h2s + py_s0 - py_ox,
            mn_s + fe_s - py_s0 - split,
            nh4_ads,
            po4_ads,
        ]
    )


class Column:
    def __init__(self, faces, temperature, salinity, decay):
        self.faces, self.dz, self.z = faces, np.diff(faces), (faces[1:] + faces[:-1]) / 2
        self.t, self.s, self.decay = temperature, salinity, decay

    @staticmethod
    def porosity(z):
        return 0.763 + 0.086 * np.exp(-z / 0.0463)

    def tendencies(self, c, fauna, bottom_water, rain):
        """dc/dt, and the upward flux of each solute."""
        inner, phi = self.faces[1:-1], self.porosity(self.z)
        at_faces, deepest = self.porosity(inner), self.porosity(self.faces[-1])
        free, w = diffusivities(self.t, self.s)[:, None], 0.002 / YEAR
        mixing = fauna * 5e-4 / YEAR * np.exp(-np.maximum(inner - 0.05, 0) / 0.02)
        diffusion = np.vstack([free * at_faces / (1 - np.log(at_faces**2)), *[(1 - at_faces) * mixing] * 16])
        flow = np.repeat([deepest * w, (1 - deepest) * w], [11, 16])[:, None]
        slope = np.diff(c) / np.diff(self.z)
        centred = flow * (c[:, :-1] + slope * self.dz[:-1] / 2) - diffusion * slope
        between = np.where(diffusion > flow * self.dz[:-1] / 2, centred, flow * c[:, :-1])
        resistance = (5e-4 + self.dz[0] / 2 * (1 - np.log(0.849**2)) / 0.849) / free[:, 0]
        top = (bottom_water - c[:11, 0]) / resistance + deepest * w * bottom_water
        down = np.column_stack([np.concatenate([top, rain]), between, flow[:, 0] * c[:, -1]])
        pumped = (
            fauna
            * 30
            / YEAR
            * 0.02
            * -np.diff(np.exp(-self.faces / 0.02))
            * phi
            * (bottom_water[:, None] - c[:11])
        )
        gain = -np.diff(down) / self.dz + chemistry(c, phi, self.t, self.s, self.decay)
        gain[:11] += pumped / self.dz
        return gain / np.vstack([*[phi] * 11, *[1 - phi] * 16]), -top - pumped.sum(axis=1)


def fauna_tendency(activity, oxygen):
    sustained = oxygen**2 / (oxygen**2 + 30**2)
    return (sustained - activity) / (5 if sustained < activity else 90)
