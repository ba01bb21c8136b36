"""The elements and formulas that units and headings name, as people spell them."""

import re

DRY = "dry"
# g mol-1, IUPAC conventional values
ATOMIC_MASS = {
    "H": 1.008, "B": 10.81, "C": 12.011, "N": 14.007, "O": 15.999, "F": 18.998, "Na": 22.990,
    "Mg": 24.305, "Al": 26.982, "Si": 28.085, "P": 30.974, "S": 32.06, "Cl": 35.45, "Ca": 40.078,
    "Cr": 51.996, "Mn": 54.938, "Fe": 55.845, "Co": 58.933, "Ni": 58.693, "Cu": 63.546, "Zn": 65.38,
    "As": 74.922, "Se": 78.971, "Br": 79.904, "Sr": 87.62, "Mo": 95.95, "Cd": 112.41, "I": 126.90,
    "Ba": 137.33, "Hg": 200.59, "Pb": 207.2, "U": 238.03,
}  # fmt: skip

_COMMON_TAGS = "C N P S Fe Mn Si O2 N2 NO3 NO2 NH4 NH3 PO4 SO4 H2S CH4 CO2 CO3 HCO3 CaCO3 SiO2"
_TAGS = {tag.lower(): tag for tag in _COMMON_TAGS.split()} | {
    "fe2": "Fe", "fe3": "Fe", "mn2": "Mn", "ca2": "Ca", "s2": "S", "oc": "C", "corg": "C",
    "so42": "SO4", "po43": "PO4", "hpo42": "HPO4", "co32": "CO3", "nox": "NO3", "no3no2": "NO3",
    "o": "O2",  # ocean models write mmol O for moles of O2, and the masses are the same
    "oxygen": "O2", "nitrogen": "N", "carbon": "C", "phosphorus": "P", "sulfur": "S", "sulphur": "S",
    "iron": "Fe", "manganese": "Mn", "silicon": "Si", "silica": "SiO2", "methane": "CH4",
    "nitrate": "NO3", "nitrite": "NO2", "ammonium": "NH4", "ammonia": "NH3", "bicarbonate": "HCO3",
    "phosphate": "PO4", "orthophosphate": "PO4", "sulfate": "SO4", "sulphate": "SO4",
    "dry": DRY, "dw": DRY, "sed": DRY, "sediment": DRY, "soil": DRY, "solid": DRY,
}  # fmt: skip
_IONS_OF = {
    "N|nitrogen": r"N[O0][23x](?:[-+_/ ]{0,3}N[O0][23])?|NH[34x]|nitr[ai]te|ammoni(?:um|acal|a)",
    "P|phosphorus": "P[O0]4|(?:ortho)?phosphate",
    "S|sulfur|sulphur": "S[O0]4|H2S|sul(?:f|ph)(?:at|id)e",
    "C|carbon": "CH4|H?C[O0][23]",
    "Si|silicon": "Si[O0][234]|silicate",
}
# Each element's spellings such as NO3-N and N-NO3. In 'SO4 s-1' the letter is a unit.
ION_AS_ELEMENT = {
    names.partition("|")[0]: re.compile(
        rf"(?<![a-z\d])(?:(?:{names})[-_](?:{ions})|(?:{ions})\+?(?:[-_., ]{{0,2}}| - )(?:{names})"
        rf"|(?:{ions}) ?\((?:{names})\))(?![a-z\d]|\^?-\d)",
        re.IGNORECASE,
    )
    for names, ions in _IONS_OF.items()
}
AS_BASIS = re.compile(
    r"(?<![a-z])(?:expressed[ _])?as(?:[ _-]+|(?=(?-i:[A-Z][A-Z]?\d|[NPSC]\b)))(?P<tag>[a-z][a-z\d]*)[-+]?",
    re.IGNORECASE,
)
_ATOMS = re.compile(r"([A-Z][a-z]?)([1-9]\d*)?")


def formula_atoms(formula: str) -> dict[str, float]:
    """Atoms in a formula such as NO3; empty if it is not a formula of known elements."""
    parts = _ATOMS.findall(formula)
    if "".join(map("".join, parts)) != formula or any(element not in ATOMIC_MASS for element, _ in parts):
        return {}
    atoms: dict[str, float] = {}
    for element, count in parts:
        atoms[element] = atoms.get(element, 0.0) + float(count or 1)
    return atoms


def tag_of(word: str) -> str:
    """The formula that a word names, or DRY, or ""."""
    word = re.sub(r"(?<=[A-Za-z])0(?=[2-4])", "O", word)
    if word == "s":
        return ""
    atoms = formula_atoms(word)
    # The digit in Mn4 or Zn2 is a charge, and must not multiply the amount.
    is_formula = len(atoms) > 1 or sum(atoms.values()) == 1 or word in ("H2", "S8")
    return _TAGS.get(word.lower()) or (word if is_formula else "")


def names_a_substance(text: str) -> bool:
    """By a usual name or formula. A station such as CB4 is a formula too, but no usual one."""
    return any(_TAGS.get(word, DRY) != DRY for word in re.findall(r"[a-z][a-z\d]+", text.lower()))
