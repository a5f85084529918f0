"""MATPOWER's codes for types and fuels, in the words by which a unit's kind is known.

The two lists overlap: type NG is a graphite reactor, and fuel ng is gas.
"""

_TYPES = {
    "nuclear": "nb ng nh np",
    "cc": "ca cc cs ct",
    "gt": "gt ic it je fc",
    "hydro": "hy ha hb hk ps mp",
    "storage": "ba ce cp es fw",
    "wind": "wt ws w1 w2 w3 w4",
    "solar": "pv",
    "static": "sc sv dl",
    "grid": "dc",
    "steam": "st bt",
    "": "ot un",
}
_FUELS = {
    "nuclear": "nuclear",
    "gt": "ng lng dfo jetfuel oil",
    "hydro": "hydro hydrops",
    "storage": "ess",
    "wind": "wind",
    "solar": "solar",
    "static": "syncgen dl",
    "steam": "coal rfo biomass wood refuse geothermal wasteheat",
    "": "other unknown",
}
_TYPE = {code: word for word, codes in _TYPES.items() for code in codes.split()}
_FUEL = {code: word for word, codes in _FUELS.items() for code in codes.split()}


def technology(unit_type: str, fuel: str) -> str:
    """The type decides, unless it is unknown, or is steam that a reactor or the sun raises.

    Words that are no codes stay as they are.
    """
    by_type, by_fuel = _TYPE.get(unit_type.lower(), unit_type), _FUEL.get(fuel.lower(), fuel)
    if by_type and unit_type.lower() in _TYPE:
        return by_fuel if by_type == "steam" and by_fuel in ("nuclear", "solar") else by_type
    return f"{by_type} {by_fuel}".strip()
