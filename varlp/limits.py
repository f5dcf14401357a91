"""The largest inputs that varlp accepts. Anything larger is refused before the work starts."""

MAX_FILE_BYTES = 200 * 2**20  # all files of one read together, unpacked
MAX_STOCKS = 5_000
MAX_PREDICTORS = 5_000  # stocks × lags: the Gram matrix then takes 200 MB
MAX_STEPS = 10_000  # in one forecast
