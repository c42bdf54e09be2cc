"""How large a file may be. `docs/files.md` states the same figures."""

MAX_ZIP_MEMBERS = 5_000
MAX_ARCHIVE_DEPTH = 3
MAX_NESTING = 32
MAX_TREE_BYTES = 64 << 20  # XML and JSON take many times their size in memory
MAX_LINE_CHARACTERS = 1 << 20
MAX_COLUMNS = 5_000
MAX_CELLS = 50_000_000
MAX_SERIES = 50_000
MAX_QUARTER_HOURS = 100_000_000
FIRST_YEAR = 1970
LAST_YEAR = 2100
