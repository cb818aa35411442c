"""Limits on input and on exhaustive methods. docs/limits.md states them for users."""

LOCATIONS = 10_000_000
EDGES = 50_000_000
ROUNDS = 10_000

SEARCHES = 100_000
"""Rounds times teams."""

TRAVEL_LOCATIONS = 3_000
"""Locations in a game with travel, which keeps the time between each two. Starts and ends too."""

JOINT_ROUTES = 64
"""The most searches of a plan whose routes are improved together."""

LEGS = 20_000

BASES = 200
"""Places that are given with --base and --finish."""

INCIDENT_MEGABYTES = 2

DIGITS = 1_000
"""Characters in one number of a model."""

MAGNITUDE = 100
"""A number in a model is zero, or between 10^-MAGNITUDE and 10^MAGNITUDE."""

EXACT_DIGITS = 200_000
"""Characters in one fraction of an exact solution."""

EXACT_LOCATIONS = 20_000

TABLE_LOCATIONS = 24
"""The most locations for which Pr is tabulated on every subset, at 8 bytes a subset."""

SHARED_LOCATIONS = 10
"""The most locations that the teams' best response hands out, at a response for each set."""

ROUTED_LOCATIONS = 14
"""The most locations on which a best response with travel tries every subset."""

MOVES = 2_000_000
"""The most moves between searched sets that a best response lists one by one."""

TRIED_LOCATIONS = 7
"""The most locations on which every sequence is tried, for rules with no better way."""

ORDERED_OUTCOMES = 20
"""The most outcomes whose subsets are tabulated, in a game with too many locations for that."""

PART_LOCATIONS = 18
"""The riskiest locations, to which the Hider keeps in a correlated game too large to tabulate."""

CORE_MAXIMA = 19
"""The maxima of a poset, at most, whose every order is tried for an upper bound."""

ANCHORS = 12
"""The same, with several targets."""

CLOSURE_CELLS = 100_000_000
"""Pairs of locations in a table of what lies below what, at a byte each."""

CONE_MEMBERS = 5_000_000
"""Pairs of a maximum and a location at or below it, when they are listed."""

REPLY_CELLS = 50_000_000
"""Locations times rounds, or times the budget, in the best response of an unordered game."""

TARGET_CELLS = 200_000_000
"""Locations times targets."""

MATRIX_CELLS = 1_000_000
"""Entries in an exported payoff matrix."""

ROUTE_STOPS = 2_000_000
"""Locations that one team's route searches or passes, in a track or on a sheet."""

SHEETS = 1_000
"""Team sheets in one page."""

TRACK_POINTS, WAYPOINTS = 10_000, 50
"""In the GPX of one team: points of its track, and numbered waypoints."""

HIDEOUTS = 5_000
"""The most rows in the linear program of column generation."""

UPLOAD_MEGABYTES, UPLOADS_MEGABYTES = 500, 2_000
"""For one upload to the page, and for all that it holds."""

SHAPES_ON_PAGE = 50_000
"""The most locations that the page draws as a map. For more, it shows the report."""

MEGABYTES = {
    "table": 500,
    "JSON": 500,
    "unzipped workbook": 200,
    "map": 500,
    "unzipped map": 500,
    "GeoJSON": 200,
    "XML": 100,
    "text": 50,
    "YAML": 20,
    "DOT": 20,
}
"""The size of a file, by kind: the slower the reader, the less."""

TILE_MEGABYTES, TILE_PIXELS = 4, 1_024
"""The size of one tile of a basemap, and its side."""

TILE_SECONDS = 5
"""The time for one look into a basemap, which may be of any size."""

ROWS = 10_000_000
ROW_CHARACTERS = 10_000_000
SHEET_COLUMNS = 1_000

ELEMENTS = 10_000_000
"""Elements in an XML file."""

FEATURES = 5_000_000
VERTICES = 50_000_000

NEAR_PAIRS = 50_000_000
"""Pairs of an end and a line, or of two polygons, that are close enough to be compared."""

FIXES = 5_000_000
"""Fixes in all returned tracks, and the points at which they are compared with a map's lines."""

NESTING = 500
"""Levels of lists and mappings in a document."""

SUBGRAPHS = 100
"""Levels of braces in a DOT file."""

ALIASED = 1_000_000
"""Values that the aliases of a YAML file may repeat, and edges that DOT's subgraphs may make."""

DEFAULTS = 10_000_000
"""Attributes of nodes that the defaults of a graph file may fill in."""

OUTCOME_CELLS = 500_000_000
"""Listed outcomes times locations, at a byte each."""

NETWORK_SIZE = 2_000
"""Locations on a Bayesian network, and the variables that bear on them, if it needs inference."""

CAUSE_STATES = 4_096
"""The most joint states of a network's shared causes that are listed, in place of inference."""

CAUSE_CELLS = 4_000_000
"""Those states, or listed outcomes that are treated alike, times locations."""

NETWORK_NUMBERS = 1_000_000
"""Probabilities in all the tables of a Bayesian network."""

NETWORK_TOKENS = 4_000_000
"""Names, numbers and marks in a BIF file."""

PARENTS = 30
"""Parents of one variable of a Bayesian network."""

INFERENCE_CELLS = 2**22
"""The largest intermediate table of exact inference, which grows with the treewidth."""

CORRELATION_LOCATIONS = 14
"""The most locations on which all 3^n pairs of disjoint sets are compared."""

CONJECTURE_LEAVES = 8
"""The most leaves on which Conjecture 14 is decided, which goes through every order."""

SPARE_TIME_TRIALS = 10_000
"""Longer searches that are tried, to give work to the teams that a list of plans leaves idle."""

RUNS = 100_000
"""Runs in one sweep."""

RESOURCES = 300
"""Resources whose hours are shared out."""

TASKS = 1_000
"""Whole tasks that are planned for one resource."""

RATES = 5_000_000
"""Resources times locations, where hours are shared out."""
