"""The largest input that is read. Each limit lies far above real use."""

MAX_FILE_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 50_000_000  # of a workbook, which is a zip archive
MAX_ROWS = 100_000
MAX_COLUMNS = 1_000
MAX_CELLS = 2_000_000
