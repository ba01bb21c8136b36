"""List what the installed package promises to keep. It works with release 0.1.0 and with today's code."""

import dataclasses
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import pydantic
import typer

import bmi_sediment

RESULTS = ("Outcome", "Balance", "Calibration", "Sensitivity", "SpinUp")  # returned by public functions
BASES = ("ModelConfig", "Settings")  # their keys are listed with the classes that extend them
UNKNOWN = {"0": 0}  # a key like no other, so that the error lists them all
FORMS = {
    "a map": {"values": [1]},
    "a cycle": {"mean": 1},
    "a series": {"times": [0]},
    "a table": {"file": "a.csv"},
    "a NetCDF variable": {"file": "a.nc"},
}
COMPONENTS = {
    "full": ("SedimentBmi", {"model": "full"}),
    "omexdia": ("SedimentBmi", {"model": "omexdia"}),
    "instant": ("SedimentBmi", {"model": "instant"}),
    "soil": ("SoilNitrateBmi", {}),
    "first-order soil": ("SoilNitrateBmi", {"network": "first_order", "bottom": {"type": "head"}}),
    "water column": ("WaterColumnBmi", {}),
}


def public_surface():
    """Lists of names, by what they belong to."""
    classes = _classes()
    return _python(classes) | _keys(classes) | _entry_keys() | _commands() | _components() | _c_library()


def _classes():
    names = [each.name for each in pkgutil.walk_packages(bmi_sediment.__path__, "bmi_sediment.")]
    modules = [importlib.import_module(name) for name in names if not name.endswith("__main__")]
    return {
        each
        for module in modules
        for each in vars(module).values()
        if inspect.isclass(each) and each.__module__ == module.__name__
    }


def _python(classes):
    exported = {name: getattr(bmi_sediment, name) for name in bmi_sediment.__all__}
    found = {"exports": list(exported)}
    results = [each for each in classes if each.__name__ in RESULTS and "analysis.ensemble" not in str(each)]
    for name, each in (exported | {each.__name__: each for each in results}).items():
        if inspect.isfunction(each):
            found[f"function {name}"] = _arguments(name, each)
        elif inspect.isclass(each):
            fields = (
                [field.name for field in dataclasses.fields(each)] if dataclasses.is_dataclass(each) else []
            )
            members = [member for member in (*dir(each), *fields) if member[0] != "_" and member != "model"]
            found[f"class {name}"] = members + [f"is a {base.__name__}" for base in each.__mro__[1:]]
            for member in members + ["__init__"] * (name in exported):
                if inspect.isfunction(method := getattr(each, member, None)):
                    found[f"class {name}"] += _arguments(member, method)
    return found


def _arguments(name, function):
    """Each way to pass an argument, and the arguments that a caller cannot leave out."""
    found, required = [], []
    arguments = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, each in enumerate(arguments):
        found.append(f"{name}({each.name}=)")
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            found.append(f"{name}({position}: {each.name})")
        if each.default is each.empty:
            required.append(each.name)
        else:
            found.append(f"{name}({each.name}={each.default!r})")
    return [*found, f"{name} needs ({', '.join(required)})"]


def _keys(classes):
    """Of configs, networks and mappings. Private classes of one name are told apart by their module."""
    return {
        f"keys of {each.__name__.replace('_Settings', each.__module__.split('.')[-1]).lstrip('_')}": [
            field.alias or name for name, field in each.model_fields.items()
        ]
        for each in classes
        if issubclass(each, pydantic.BaseModel) and each.model_fields and each.__name__ not in BASES
    }


def _entry_keys():
    """Those that no class declares."""
    configs = {name: {"bottom_water": {"salinity": form | UNKNOWN}} for name, form in FORMS.items()}
    for end, kinds in {"top": ("weather", "flux", "head"), "bottom": ("head", "seepage")}.items():
        configs |= {f"a {end} of type {kind}": {end: {"type": kind} | UNKNOWN} for kind in kinds}
    found = {}
    for name, config in configs.items():
        try:
            (bmi_sediment.SedimentBmi() if name in FORMS else bmi_sediment.SoilNitrateBmi()).initialize(
                config
            )
        except bmi_sediment.InputError as error:
            found[f"keys of {name}"] = str(error).split("choose from ")[1].split(", ")
    return found


def _commands():
    from bmi_sediment.cli.app import app

    group = typer.main.get_command(app)
    return {
        f"command {name}": [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
        for name, command in {"bmi-sediment": group, **group.commands}.items()
    }


def _components():
    found = {}
    for label, (component, config) in COMPONENTS.items():
        bmi = getattr(bmi_sediment, component)()
        bmi.initialize(config)
        model = bmi.model
        for role, names in (("inputs", bmi.get_input_var_names()), ("outputs", bmi.get_output_var_names())):
            found[f"{role} of {label}"] = [
                f"{name}, {model.variables[name].short}, {bmi.get_var_units(name)}, {bmi.get_var_grid(name)}"
                for name in names
            ]
        found[f"input keys of {label}"] = [each.key for each in model.inputs.declared]
        if hasattr(model, "network"):
            spec = model.network.spec
            for part in ("parameters", "parameter_sets", "species", "terms", "reactions", "deposition"):
                found[f"{part} of {label}"] = list(getattr(spec, part))
    return found


def _c_library():
    header = Path(bmi_sediment.__file__).parent / "native" / "templates" / "bmi_sediment.h"
    return {"C names": re.findall(r"\bbmi_sediment_\w+", header.read_text("utf-8"), re.IGNORECASE)}
