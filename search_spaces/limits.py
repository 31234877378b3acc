"""The largest space that is accepted. `docs/spaces.md` states these."""

MAX_PARAMETERS = 10_000
MAX_FORBIDDEN = 100_000  # combinations
MAX_CHARACTERS = 100_000  # in an expression, or in a line of a parameter file
MAX_NESTING = 100  # of parentheses, calls, signs and powers; Python's stack would not hold many more
MAX_MAGNITUDE = 1e300  # of the end of a range, so that its width is still a number
