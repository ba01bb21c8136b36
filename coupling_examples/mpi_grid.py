"""Split a grid over MPI ranks, as an ocean model would: mpiexec -n 3 python mpi_grid.py

Each rank holds a band of rows and a SedimentBmi of that size. Only the host's water crosses between ranks.
Any number of ranks gives the same bits, in oxygen.npy. Set NUMBA_NUM_THREADS=1 for one rank per core.
"""

import numpy as np
from mpi4py import MPI

from bmi_sediment import SedimentBmi

ROWS, COLUMNS, STEP, THICKNESS = 12, 8, 3600.0, 2.0  # s, m
MIXING = 0.05  # the share of a difference between rows that a step removes

world = MPI.COMM_WORLD
if world.size > ROWS:
    raise SystemExit(f"use at most {ROWS} ranks, one for each row")
rows = np.array_split(np.arange(ROWS), world.size)[world.rank]
south = world.rank - 1 if world.rank > 0 else MPI.PROC_NULL
north = world.rank + 1 if world.rank < world.size - 1 else MPI.PROC_NULL

rain = 60.0 - 4 * rows[:, None] - np.arange(COLUMNS)  # mmol m-2 d-1, most near the river
sediment = SedimentBmi()
sediment.initialize(
    {
        "model": "mud2",
        "columns": list(rain.shape),
        "bottom_water": {"oxygen": "250 uM", "thickness": f"{THICKNESS} m"},
        "deposition": {"organic_carbon": {"values": rain, "unit": "mmol m-2 d-1"}},
    }
)
padded = np.full((len(rows) + 2, COLUMNS), 250.0)  # mmol m-3, with a halo row at each end
oxygen, flux = padded[1:-1], np.empty(rain.shape)

for hour in range(1, 10 * 24 + 1):
    sediment.set_value("sea_bottom_water_oxygen__mole_concentration", oxygen)
    sediment.update_until(hour * STEP)
    oxygen += sediment.get_value("sea_bottom_surface_oxygen__upward_mole_flux", flux) * STEP / THICKNESS
    padded[0], padded[-1] = oxygen[0], oxygen[-1]  # a wall, unless a neighbour answers
    world.Sendrecv(oxygen[-1], north, recvbuf=padded[0], source=south)
    world.Sendrecv(oxygen[0], south, recvbuf=padded[-1], source=north)
    oxygen += MIXING * (padded[:-2] - 2 * oxygen + padded[2:])
sediment.finalize()

bands = world.gather(oxygen)
if world.rank == 0:
    np.save("oxygen.npy", whole := np.concatenate(bands))
    print(f"Ranks: {world.size}. Oxygen by row after 10 d (uM):", whole.mean(axis=1).round(1), sep="\n")
