"""How much the moving layers smear an inert solid: python benchmarks/currents_smearing.py"""

import tempfile
from pathlib import Path

import numpy as np

from bmi_sediment import SedimentBmi

HOUR, YEAR = 3600.0, 365.25 * 86400.0  # s
POROSITY, CONTENT = 0.8, 1e4  # mmol m-3 of grains
LAYERS, TIDES = (15, 30, 120), 20
NETWORK = f"""
extends: currents
even_layers: 0.16  # as in mud
species:
  tracer: {{phase: solid}}
deposition:
  tracer: {{into: {{tracer: 1}}}}
parameters:
  porosity_surface: {{value: {POROSITY}}}
  porosity_deep: {{value: {POROSITY}}}
  burial_velocity: {{value: 0}}
  bioturbation: {{value: 0}}
"""


class Bed:
    """Without animals or burial, so that only the moving layers mix it."""

    def __init__(self, network: Path, layers: int, columns: int) -> None:
        self.bmi = SedimentBmi()
        self.bmi.initialize(
            {"model": str(network), "layers": layers, "columns": columns, "initial": {"tracer": 0}}
        )
        self.faces = self.bmi.model.layer_faces

    def move(self, rise: np.ndarray, hours: float, content: float = 0.0) -> None:
        """By this many m in each column. What is laid down has this content of the tracer."""
        speed = rise / (hours * HOUR)
        self.bmi.set_value("accretion", speed)
        self.bmi.set_value("tracer_deposition", content * (1 - POROSITY) * np.maximum(speed, 0))
        self.bmi.update_until(self.bmi.get_current_time() + hours * HOUR)

    def variance(self) -> np.ndarray:
        """In m2, of a step down from the full content."""
        profile = self.bmi.get_value_ptr("tracer").reshape(len(self.faces) - 1, -1) / CONTENT
        return np.diff(self.faces**2) @ profile - (np.diff(self.faces) @ profile) ** 2


def spread_of_deposits(network: Path, layers: int) -> np.ndarray:
    """In mm, under 3 mm, 3 cm and 15 cm laid in an hour."""
    bed = Bed(network, layers, 3)
    bed.move(np.array([0.003, 0.03, 0.15]), 1, CONTENT)
    return 1e3 * np.sqrt(bed.variance())


def mixing_by_tides(network: Path, layers: int) -> np.ndarray:
    """In cm2 yr-1, of fronts at about 2 and 10 cm, as 1 mm is cut and filled every 12 hours."""
    bed = Bed(network, layers, 2)
    is_above = bed.faces[1:, None] <= bed.faces[abs(bed.faces[:, None] - [0.02, 0.1]).argmin(axis=0)]
    bed.bmi.model.batch.state.layers.set(CONTENT * is_above, "tracer")
    for _ in range(TIDES):
        bed.move(np.full(2, -1e-3), 6)
        bed.move(np.full(2, 1e-3), 6, CONTENT)
    return 1e4 * bed.variance() / (2 * TIDES * 12 * HOUR / YEAR)


def main() -> None:
    print("| layers | spread (mm) under 3 mm | 3 cm | 15 cm | tidal mixing (cm2 yr-1) at 2 cm | 10 cm |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        network = Path(folder, "inert.yaml")
        network.write_text(NETWORK, encoding="utf-8")
        for layers in LAYERS:
            figures = [*spread_of_deposits(network, layers), *mixing_by_tides(network, layers)]
            print(f"| {layers} | {' | '.join(f'{each:.1f}' for each in figures)} |")


if __name__ == "__main__":
    main()
