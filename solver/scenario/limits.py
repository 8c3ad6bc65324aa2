"""The largest input that is accepted. Each bound is far above real use, and keeps time and memory finite."""

FILE_BYTES = 100_000_000
UNPACKED_BYTES = 400_000_000
CELLS = 5_000_000  # in the sheets that are read, counting the gaps between a row's filled cells
SHEETS = 1_000
ROWS = 1_048_576
COLUMNS = 16_384
TEXT_LENGTH = 32_767  # of one cell
ALL_TEXT = 200_000_000  # a file may store one long text and show it in a million cells
PERIODS = 5_000
STOPS = 100  # of a listed route
ROUND_SITES = 5_000  # retailers and bases, where there are rounds: the search keeps the km between each two
TABLE_ROWS = {"Rounds": 10_000, "Distances": ROWS - 1, "Rates": 500_000, "Firm rounds": 20_000, "Locks": 200_000}
FIRM_STOPS = 400_000  # in all the rows of Firm rounds
LANES = 2_000_000  # pairs of sites, counted once for each Vehicle, From and To of Rates that covers them

# A Scenario holds dense arrays, so a small file could ask for any amount of memory.
SITE_PRODUCTS = 2_000_000
SITE_PRODUCT_PERIODS = 20_000_000
SERVICE_PERIODS = 5_000_000
RIDES = 20_000_000
VEHICLE_PAIRS = 50_000_000  # vehicles × sites, and vehicles × products
