"""The config's `expose` key: the parameters and species that a host may set through BMI."""

from typing import Annotated

from pydantic import BeforeValidator

from bmi_sediment.errors import InputError, Mistakes
from bmi_sediment.io.yaml_files import unknown_name, valid_part
from bmi_sediment.model.case import Case
from bmi_sediment.model.config import Section
from bmi_sediment.network.network import Network

Names = Annotated[
    list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value or [])
]


class Exposed(Section):
    parameters: Names = []
    state: Names = []  # in a config also true, for every species


def read_exposed(case: Case, network: Network, mistakes: Mistakes) -> Exposed:
    known = {
        "parameters": list(network.spec.parameters),
        "state": [name for name, species in network.species.items() if species.stays],
    }
    given = case.config.expose
    if given.get("state") is True:
        given = given | {"state": known["state"]}
    exposed = valid_part(Exposed, given, "expose", mistakes)
    for key, kind in (("parameters", "parameter"), ("state", "species in the layers")):
        for name in getattr(exposed, key):
            if name not in known[key]:
                mistakes.add(InputError(f"expose.{key}: {unknown_name(kind, name, known[key])}"))
    return exposed
