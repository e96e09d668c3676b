"""What finite-element programs write. A new program's layout is added here.

Patterns for a name match its words, joined by single spaces and without their units.
"""

import re

# Where a point is.
DISTANCE = re.compile(r"absc curv")  # Code_Aster; words such as 'distance' are in `names`
BARE_DISTANCE = re.compile(r"s|r|d|position")  # Ansys calls the length along a path S
AXIS = re.compile(
    r"(?:(?:coord?|loc|coordinates?|koordinate|node|location|position) ?)*"
    r"(?:(?P<letter>[xyz])|(?:(?<=coor)|(?<=coord))(?P<number>[123]))"
    r"(?: (?:coord?|loc|coordinates?|koordinate|location|position))*"
    r"|points (?P<index>[012])"  # ParaView
)
LENGTH_UNIT = re.compile(r"(?im)^\W*length unit\W+(\S+)")  # COMSOL's preamble

# Which stress it has.
STRESS = re.compile(
    r"s(?:i|ig|igma)?(?:[123]{1,2}|[xyz]{1,2}|int)|ps1|sp[123](?:gp)?|dat|vmis|misesgp"
)
LARGEST_PRINCIPAL = {"s1", "ps1", "sigma1", "sigma 1", "sp1", "sp1gp"}
EQUIVALENT = {"mises", "seqv", "vergleichsspannung", "vmis", "misesgp"}
# The stresses that cannot show a reversal of the load.
UNSIGNED = " ".join(
    [*EQUIVALENT, "equivalent eqv tresca intensity abs absolute magnitude resultant rms"]
)
# What else the names of positions and stresses say.
WORDS = re.compile(
    r"[a-z]|[xyz]{2}|[123]{2}|[0-3]|arc|absc|curv|coor[123]?|coord[123]|points|solid|first|st|normal|opening"
)
COMPONENT = re.compile(
    r"(?:solid |s |stress )?(?:s|si|sig|sigma|stress) ?(?P<axes>[xyz]{1,2}|[123]{2})"
    r"|prin (?P<principal>[123])"  # Code_Aster counts these from the smallest
)
NOMINAL = {"nominal", "nom", "snom", "nennspannung"}
UNNAMED_CURVE = {"xydata", "temp"}  # Abaqus

# Points without a value, and the columns that tell paths apart.
NO_VALUE = "novalue"  # Abaqus lists curves against all their distances together
ON_MESH = re.compile(r"vtk ?valid ?point ?mask")  # ParaView
SELECTORS = {"case", "step", "frame", "inst", "ordre", "intitule"}

# The first line of what a listing prints between its pages.
PAGE_BANNER = re.compile(
    r"(?i)1?\s*(?:\*{3,5} *(?:ANSYS|MAPDL|POST1|PATH VARIABLE)"
    r"|(?:MINIMUM|MAXIMUM)(?: ABSOLUTE)? VALUES)"
)
