"""The order of a RAW file's sections, and of the fields that are read without powerio."""

import re

SECTIONS = {
    "bus": "BUS",
    "load": "LOAD",
    "fixshunt": "FIXED SHUNT",
    "generator": "GENERATOR",
    "acline": "BRANCH",
    "sysswd": "SYSTEM SWITCHING DEVICE",
    "transformer": "TRANSFORMER",
    "area": "AREA",
    "twotermdc": "TWO-TERMINAL DC",
    "vscdc": "VSC DC LINE",
    "impcor": "IMPEDANCE CORRECTION",
    "ntermdc": "MULTI-TERMINAL DC",
    "msline": "MULTI-SECTION LINE",
    "zone": "ZONE",
    "iatrans": "INTER-AREA TRANSFER",
    "owner": "OWNER",
    "facts": "FACTS DEVICE",
    "swshunt": "SWITCHED SHUNT",
    "gne": "GNE",
    "indmach": "INDUCTION MACHINE",
    "sub": "SUBSTATION",
}
"""By its name in RAWX, each section's title."""
SUBSTATION_ENDINGS = (
    "END OF SUBSTATION NODE DATA, BEGIN SUBSTATION SWITCHING DEVICE DATA",
    "END OF SUBSTATION SWITCHING DEVICE DATA, BEGIN SUBSTATION TERMINAL DATA",
    "END OF SUBSTATION TERMINAL DATA",
)
BUS_FIELDS = dict.fromkeys(("bus", "load", "fixshunt", "generator", "swshunt"), 1) | {
    "acline": 2,
    "sysswd": 2,
    "transformer": 3,
}
"""How many of a record's first fields are buses."""
NEEDED = {*BUS_FIELDS, "area", "twotermdc", "impcor"}
"""The sections that powerio gets, beside the substations."""
_CONVERTER = "ibus# type# mode# dcset# acset# aloss# bloss# minloss# smax# imax# pwf# maxq# minq#"
_LINES = {
    "caseid": ["ic sbase rev xfrrat nxfrat"],
    "generator": ["ibus machid pg qg qt qb vs ireg nreg mbase zr zx rt xt gtap stat rmpct pt pb"],
    "transformer": ["ibus jbus kbus"],
    "vscdc": ["name mdc", *(f"{_CONVERTER} vsreg#".replace("#", end) for end in "12")],
    "ntermdc": ["name nconv ndcbs ndcln mdc"],
    "ntermdcconv": ["name ib"],
    "facts": [
        "name ibus jbus mode pdes qdes vset shmx trmx vtmn vtmx vsmx imx linx rmpct owner set1 "
        "set2 vsref fcreg"
    ],
    "gne": ["name model nterm"],
    "indmach": ["ibus imid stat scode dcode area zone owner tcode bcode mbase ratekv pcode pset"],
}
FIELDS = {table: [line.split() for line in lines] for table, lines in _LINES.items()}
"""The first fields on each line of a record."""
_TITLED = {title: table for table, title in SECTIONS.items()}


def sections_of(version: int) -> list[str]:
    """The sections that a version has."""
    return [table for table in SECTIONS if version >= 34 or table not in ("sysswd", "sub")]


def section_named(line: str, words: str) -> str | None:
    """The section that a comment names after "END OF" or "BEGIN"."""
    found = re.search(f"{words} (.*?) DATA", line, re.IGNORECASE)
    return _TITLED.get(found[1].upper()) if found else None
