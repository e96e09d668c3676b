"""Units, and the factor of each to the unit that the package works in."""

KSI = 6.894757293168361  # MPa

_NEWTONS = {
    "n": 1.0,
    "dan": 10.0,
    "kn": 1e3,
    "mn": 1e6,
    "kgf": 9.80665,
    "kg": 9.80665,
    "kp": 9.80665,
}
_SQUARE_MILLIMETRES = {"mm": 1.0, "cm": 100.0, "m": 1e6}
STRESS_UNITS = {
    "mpa": 1.0, "pa": 1e-6, "kpa": 1e-3, "gpa": 1e3, "ksi": KSI, "kpsi": KSI, "psi": KSI / 1000,
    **{
        f"{force}per{length}": newtons / area
        for force, newtons in _NEWTONS.items()
        for length, area in _SQUARE_MILLIMETRES.items()
    },
}  # fmt: skip
LENGTH_UNITS = {
    "mm": 1.0, "um": 1e-3, "micron": 1e-3, "microns": 1e-3, "cm": 10.0, "m": 1e3,
    "inch": 25.4, "inches": 25.4,
}  # fmt: skip
CYCLE_UNITS = {
    **dict.fromkeys(["k", "kilo", "kcycles", "kcycle", "kcyc", "kc", "kilocycles"], 1e3),
    **dict.fromkeys(["thousand", "thousands", "tsd", "tausend", "klw", "kzyklen"], 1e3),
    **dict.fromkeys(["m", "mega", "mcycles", "mcycle", "mcyc", "megacycles"], 1e6),
    **dict.fromkeys(["million", "millions", "mio", "millionen"], 1e6),
    **dict.fromkeys(["billion", "billions", "mrd", "gigacycles", "gcycles"], 1e9),
}
# Loads that are not stresses are not converted. Each unit is printed as it stands here.
LOAD_UNITS = {
    **{unit.lower(): unit for unit in ("N", "kN", "MN", "daN", "lbf", "kip", "kgf", "kg", "bar")},
    "newton": "N", "newtons": "N", "lb": "lbf", "lbs": "lbf", "kips": "kip",
    "nm": "N·m", "knm": "kN·m", "nmm": "N·mm", "n/mm": "N/mm", "mm": "mm", "um": "µm",
    "percent": "%", "‰": "‰", "uepsilon": "µm/m", "microstrain": "µm/m", "um/m": "µm/m",
    "ue": "µm/m", "-": "", "–": "", "1": "", "mm/mm": "", "m/m": "", "in/in": "",
}  # fmt: skip
# What else a row of units may hold, in this very case.
OTHER_UNITS = {
    "s", "sec", "ms", "min", "h", "Hz", "kHz", "°", "°C", "%", "N", "kN", "Nm", "µε", "µm/m", "1",
}  # fmt: skip
KNOWN_UNITS = {*STRESS_UNITS, *LENGTH_UNITS, *CYCLE_UNITS, "squared", "cubed"}

# How a unit is written in messages and options, where that is not the word itself.
SHOWN_UNITS = {
    "mpa": "MPa", "pa": "Pa", "kpa": "kPa", "gpa": "GPa", "um": "µm",
    **{
        f"{force.lower()}per{length}": f"{force}/{length}2"
        for force in ("N", "daN", "kN", "MN", "kgf", "kg", "kp")
        for length in _SQUARE_MILLIMETRES
    },
}  # fmt: skip
# Spellings of more than one word, reduced to those above.
SPELLINGS = (
    (r"(?<![a-z])da n(?= ?/)", "dan"),
    (r"(?<![a-z])(?:n ?(?:/|_|per) ?mm(?:a?\^?2|[?\ufffd]+|(?![\d^]))|n[ .·*]?mm\^?-?2)", " mpa "),
    (r"(?<![a-z])n ?/ ?m\^?2", " pa "),
    (r"(?<![a-z])((?:da|k|m)?n|kgf?|kp) ?(?:/|_|per) ?(mm|cm|m)\^?2", r" \1per\2 "),
    (r"(?<![a-z])(?:kgf?|kp) ?/ ?mm(?![\d^])", " kgfpermm "),
    (r"(?<![a-z])kips? ?/ ?in\^?2", " ksi "),
    (r"(?<![a-z])lb[fs]? ?/ ?in\^?2", " psi "),
    (r"(?<![a-z])([mkg]) pa(?![a-z])", r" \1pa "),
    (r"[\[(]in(\^?[23])?\.?[\])]|_in$", r" inch\1 "),
    (r"(?<![a-z])(um|mm|cm|m|inch)\^?2(?!\d)", r" \1 squared "),
    (r"(?<![a-z])(um|mm|cm|m|inch)\^?3(?!\d)", r" \1 cubed "),
)
