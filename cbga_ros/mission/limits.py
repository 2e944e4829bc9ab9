"""What a mission may hold: well above real missions, yet cheap to refuse."""

MAX_FILE_BYTES = 16 * 2**20
MAX_DEPTH = 32
MAX_VALUES = 500_000  # in YAML, with each alias counted as what it stands for
MAX_AGENTS = 1_000
MAX_TASKS = 10_000
MAX_ROUTE_POINTS = 1_000
MAX_AREA = (500, 1_000, 1_000)  # corners, lines side by side, and kilometres of lines
MAX_ADDED_AREA = (40, 100, 60)  # in flight, where it is cut between two setpoints
MAX_EQUIPMENT = 32  # items on one agent or task
MAX_PARAMETER_BYTES = 400  # of an action, as JSON, so that its task fits one radio packet
MAX_ATTEMPTS = 20
MAX_RESULT_BYTES = 600  # of a payload's answer, as JSON
MAX_REASON_BYTES = 200
MAX_FIND_BYTES = 4_000  # as a payload writes it; in its compact form it must fit one packet
MAX_FINDS = 1_000  # of one payload, so that finds that lead to finds come to an end
MAX_FENCE_POINTS = 500
MAX_ITEMS = 65_535  # of a ground station's file, as in MAVLink
MAX_COLUMNS = 1_000
MAX_DISTANCE_M = 100_000.0  # from the origin
MAX_HEIGHT_M = 10_000.0
MIN_SPEED_M_S = 0.01
MAX_SPEED_M_S = 1_000.0
MAX_NUMBER = 1e12  # so that no sum of rewards or times overflows
MAX_MISTAKES = 100
