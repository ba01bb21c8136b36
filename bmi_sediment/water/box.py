"""A bed with a well-mixed box of water above each column: a hypolimnion, or an incubation chamber."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from bmi_sediment.errors import InputError, Mistakes, SolverError, warn
from bmi_sediment.io.netcdf.restart import Restart
from bmi_sediment.io.quantities import resolve
from bmi_sediment.model.case import Case
from bmi_sediment.model.exposed import BOX_PARAMETER, BOX_STATE, Exposed, Settable, Store
from bmi_sediment.model.variables import Input
from bmi_sediment.network.chemistry import ALKALINITY
from bmi_sediment.network.network import CONCENTRATION
from bmi_sediment.network.parameters import parameter_values
from bmi_sediment.sediment.currents import ACCRETION
from bmi_sediment.sediment.model import SedimentModel
from bmi_sediment.water import box_inputs as keys
from bmi_sediment.water.box_outputs import ESCAPE, FROM_ABOVE, HOLDING, KINDS, SETTLING, declare_box_outputs
from bmi_sediment.water.box_rows import BoxRows
from bmi_sediment.water.chemistry import plankton_network, shown_per_mole, shown_substance
from bmi_sediment.water.reactor import Reactor
from bmi_sediment.water.settling import settling_flux

_DAMPING_DIFFERENCE = 0.1  # degC; water above that is warmer by much more than this shuts the overturn off
_TO_CARRY_SOLIDS = (
    "for the box to carry them, give parameters.erodibility above 0, or 'deposition: {accretion: 0}'"
)


class BoxedSediment(SedimentModel):
    """A step is: a change of height, settling, the bed, and then the water's reactions and renewal.

    The box's arrays have a row for each of `box_species`. The budgets are those of bed and box together.
    """

    optional_sections = ("box", "bottom_water")
    # After the steps that are not yet committed: water, height and last release; and sums in mmol m-2.
    _draft: tuple[np.ndarray, np.ndarray, np.ndarray] | None
    _bed_sums: np.ndarray
    _box_sums: np.ndarray

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        rows, columns = len(self.box_species), self.columns.active.size
        self.water, self.height = np.zeros((rows, columns)), np.ones(columns)  # mmol m-3 and m
        self.box_means = np.zeros((KINDS, rows, columns))  # mmol m-2 s-1
        self._last_release = np.zeros((rows, columns))  # mmol m-2 s-1, from the bed in the last step
        self.particles = [
            name for name in self.network.spec.deposition if f"{name}_sinking" in self.box_parameters
        ]
        self.rows = BoxRows(self, list(self.box_species), self.particles)
        self._shown = np.array([[shown_per_mole(each)] for each in self.box_species.values()])
        self._lowest = np.array([[-np.inf if name == ALKALINITY else 0.0] for name in self.box_species])
        self._discard_draft()
        declare_box_outputs(self)

    def declare_inputs(self, declared: Sequence[Input], sections: Mapping[str, Mapping[str, Any]]) -> None:
        config, self.box_network = self.case.box, plankton_network(self.can_erode)
        own = {name: each for name, each in self.box_network.species.items() if each.stays}
        self.box_species = own | self.network.solutes
        with Mistakes() as mistakes:
            with mistakes.noted(prefix="box: "), Mistakes() as of_parameters:
                varied = self.case.varied_in("box.parameters")
                self.box_parameters = parameter_values(
                    self.box_network, config.parameters, self.frame, of_parameters, varied
                )
            keys.check_fit(self.case, self.network, self.box_network, self.box_species, mistakes)
            inputs = keys.box_inputs(declared, self.box_species, config, mistakes)
            super().declare_inputs(inputs, keys.well_placed(self.case, inputs, self.box_species))

    def _names_in_box(self) -> Exposed:
        network = plankton_network(self.network.spec.feels_currents)
        species = {name: each for name, each in network.species.items() if each.stays} | self.network.solutes
        return Exposed(parameters=list(network.spec.parameters), state=list(species))

    def settable_parameters(self) -> dict[str, Settable]:
        return super().settable_parameters() | {
            BOX_PARAMETER + name: Settable("box.parameters", name, self.box_network, self.box_parameters)
            for name in self.box_parameters
        }

    def settable_state(self) -> dict[str, Store]:
        def store(row: int) -> Store:
            def put(values: np.ndarray) -> None:
                self.water[row] = values / self._shown[row]

            return Store(lambda: self.water[row] * self._shown[row], put)

        return super().settable_state() | {
            BOX_STATE + name: store(row) for row, name in enumerate(self.box_species)
        }

    def _use_parameters(self, other: Self) -> None:
        super()._use_parameters(other)
        self.box_parameters = other.box_parameters
        for derived in ("_reactor", "_sinking"):
            vars(self).pop(derived, None)

    @cached_property
    def _sinking(self) -> np.ndarray:
        """Of each of the `particles`, in m s-1."""
        speeds = [
            self.box_parameters[f"{name}_sinking"] + np.zeros(self.height.size) for name in self.particles
        ]
        return np.reshape(speeds, (-1, self.height.size))

    @cached_property
    def _reactor(self) -> Reactor:
        names, held = list(self.box_species), self.case.box.held
        return Reactor(self.box_network, names, held, self.box_parameters, self.height.size)

    def fill_box(self, inputs: np.ndarray) -> None:
        """With its initial values, or else the held ones, or else the water above."""
        self.height = inputs[self.rows.of_input[keys.HEIGHT]].copy()
        self.water = inputs[self.rows.above] / self._shown
        self._hold(self.water, inputs)
        for row, (name, species) in enumerate(self.box_species.items()):
            if name in self.case.box.initial:
                key = f"box.initial.{name}"
                field = resolve(
                    self.case.box.initial[name], CONCENTRATION, key, self.frame, shown_substance(species)
                )
                if not field.constant or (field.at(0.0) < 0).any():
                    raise InputError(f"{key}: must not be negative, and cannot vary in time")
                self.water[row] = field.at(0.0) / self._shown[row]

    def _hold(self, water: np.ndarray, inputs: np.ndarray) -> None:
        rows, given = self.rows.held
        water[rows] = np.maximum(inputs[given], 0.0) / self._shown[rows]

    def begin(self, inputs: np.ndarray, guess: np.ndarray | None = None) -> np.ndarray:
        """The bed starts under the box's first water, as if that never changed."""
        self.fill_box(inputs)
        for_bed = inputs[: len(self.bed_inputs)].copy()
        for_bed[self.rows.seen[1]] = self.water[self.rows.seen[0]]
        for_bed[self.rows.settling[1]] += self.water[self.rows.settling[0]] * self._sinking
        unsettled = super().begin(for_bed, guess)
        self._last_release = self._release(self.means)
        return unsettled

    def _release(self, sums: np.ndarray) -> np.ndarray:
        """What the box gains from the bed, in the unit of the bed's sums."""
        gain = np.zeros_like(self.water)
        gain[self.rows.released[0]] = sums[self.rows.released[1]]
        for row, source, moles in self.rows.eroded:
            gain[row] += moles * sums[source]
        return gain

    def _take_step(self, inputs: np.ndarray, start: float, end: float) -> None:
        seconds, above = end - start, inputs[self.rows.above] / self._shown
        height = inputs[self.rows.of_input[keys.HEIGHT]].copy()
        water, old_height, last_release = self._draft or (self.water, self.height, self._last_release)
        gains = np.zeros_like(self.box_means)  # mmol m-2

        # A box that grows takes in water from above, and one that shrinks leaves its own behind.
        gains[FROM_ABOVE] = (height - old_height) * np.where(height > old_height, above, water)
        water = water + (above - water) * np.maximum(1 - old_height / height, 0.0)
        (particles, rains), (solutes, seen) = self.rows.settling, self.rows.seen
        settling = settling_flux(water[particles], self._sinking, height, seconds)
        gains[SETTLING, particles] = settling * seconds
        for_bed = inputs[: len(self.bed_inputs)].copy()
        for_bed[rains] = np.maximum(for_bed[rains], 0) + settling
        for_bed[seen] = self._offered(water, inputs, last_release * (seconds / height))[solutes]

        super()._take_step(for_bed, start, end)
        sums = self._take_sums(self.batch.draft)
        released = self._release(sums)
        added = released - gains[SETTLING]
        added[self.rows.loaded[0]] += inputs[self.rows.loaded[1]] * seconds / self._shown[self.rows.loaded[0]]
        unheld = water + added / height
        water = np.maximum(unheld, self._lowest)  # the bed cannot overdraw the box, except by rounding
        self._hold(water, inputs)
        made = self._react(water, above, inputs, start, end) * height

        held = self.rows.held[0]
        gains[HOLDING, held] = (water - unheld)[held] * height - made[held] + gains[FROM_ABOVE, held]
        gains[FROM_ABOVE] += made[:-1]
        gains[ESCAPE, 0] = made[-1]
        self._draft = water, height, released / seconds
        self._bed_sums, self._box_sums = self._bed_sums + sums, self._box_sums + gains

    def _offered(self, water: np.ndarray, inputs: np.ndarray, change: np.ndarray) -> np.ndarray:
        """What the bed sees. It allows for its own `change` to the water, which holding would undo."""
        offered, held = water.copy(), self.rows.held[0]
        self._hold(offered, inputs)
        offered[held] = np.maximum(offered[held] - change[held], 0.0)
        return offered

    def _react(
        self, water: np.ndarray, above: np.ndarray, inputs: np.ndarray, start: float, end: float
    ) -> np.ndarray:
        row_of = self.rows.of_input
        temperature, renewal = inputs[row_of["bottom_water.temperature"]], inputs[row_of[keys.EXCHANGE]]
        if keys.OVERTURN in row_of:
            warmer = np.maximum(inputs[row_of[keys.UPPER_TEMPERATURE]] - temperature, 0.0)
            renewal = renewal + inputs[row_of[keys.OVERTURN]] * (1 + warmer / _DAMPING_DIFFERENCE) ** -1.5
        made = self._reactor.advance(
            water, above, [temperature, inputs[row_of[keys.LIGHT]], renewal], end - start
        )
        if made is None:
            place = self.frame.column_name(int(self._reactor.batch.failed().argmax()))
            raise SolverError(
                f"the step from {start:g} s to {end:g} s does not converge in the box of {place}; "
                "check box.parameters"
            )
        return made

    def _commit(self, elapsed: float) -> None:
        assert self._draft is not None
        super()._commit(elapsed)
        np.divide(self._bed_sums, elapsed, out=self.means)
        self.box_means = self._box_sums / elapsed
        self.water, self.height, self._last_release = self._draft
        self._discard_draft()

    def _discard(self) -> None:
        super()._discard()
        self._discard_draft()

    def _discard_draft(self) -> None:
        self._draft = None
        self._bed_sums, self._box_sums = np.zeros_like(self.means), np.zeros_like(self.box_means)

    def read(self, path: Path) -> Restart:
        """The file of a bed alone, or with fewer substances, leaves the rest as the config starts it."""
        restart = super().read(path)
        self.fill_box(self.inputs.during(0.0, 0.0))
        for name in restart.arrays.keys() - self._of_box().keys():
            if name.startswith("box_") and restart.arrays[name].any():
                raise InputError(f"{path} holds eroded solids; {_TO_CARRY_SOLIDS}")
        if unused := [name for name in self.case.box.initial if f"box_{name}" in restart.arrays]:
            warn(
                f"box.initial.{unused[0]} is not used, because the restart file {path} has the box's water. "
                f"Remove box.initial; a host can set the water after 'expose: {{state: [box.{unused[0]}]}}'"
            )
        if not self.can_erode and ACCRETION.key in restart.inputs and not self.config.time.from_zero:
            row = restart.inputs.index(ACCRETION.key)
            if (restart.arrays["inputs"][row] * restart.arrays["inputs_held"][row] < 0).any():
                raise InputError(f"in {path} a host erodes solids from the bed; {_TO_CARRY_SOLIDS}")
        for name, array in self._of_box().items():
            restart.arrays.setdefault(name, array)
        return restart

    def _of_box(self) -> dict[str, np.ndarray]:
        """For each substance: its concentration, its last release, and its mean fluxes."""
        table = np.concatenate([[self.water, self._last_release], self.box_means])
        return {"box_height": self.height} | {
            f"box_{name}": table[:, row] for row, name in enumerate(self.box_species)
        }

    def _stored(self) -> dict[str, np.ndarray]:
        return super()._stored() | self._of_box()

    def _restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        super()._restore(arrays)
        empty = np.zeros((2 + KINDS, self.height.size))
        table = np.stack([arrays.get(f"box_{name}", empty) for name in self.box_species], axis=1)
        if (table[0] < self._lowest).any() or not (arrays["box_height"] > 0).all():
            raise InputError("initial: the restart file holds a box with negative values")
        self.water, self._last_release, self.box_means = table[0], table[1], table[2:]
        self.height = arrays["box_height"]
