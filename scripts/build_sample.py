"""Rebuild varlp/data/bundled/sample.parquet from the R package huge.

pip install rdata exchange_calendars
apt-get download r-cran-huge && dpkg -x r-cran-huge_*.deb huge
python scripts/build_sample.py huge/usr/lib/R/site-library/huge/data/stockdata.rda
"""

import json
import sys

import exchange_calendars
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import rdata

from varlp.data.universe import BUNDLED

# The sample's sector, under the name that it has today.
RENAMED_SECTORS = {"Telecommunications Services": "Communication Services"}


def main(source: str) -> None:
    stockdata = rdata.read_rda(source)["stockdata"]
    closes = np.asarray(stockdata["data"])
    tickers, sectors, names = np.asarray(stockdata["info"]).reshape(3, -1).tolist()
    cents = np.round(closes * 100).astype(np.int32)
    if not np.array_equal(cents / 100, closes):
        raise SystemExit("Some closes are not whole cents, so storing cents would change them.")

    calendar = exchange_calendars.get_calendar("XNYS", start="2003-01-02", end="2007-12-31")
    about = {
        "format": 1,
        "sectors": {t: RENAMED_SECTORS.get(s, s) for t, s in zip(tickers, sectors, strict=True)},
        "names": dict(zip(tickers, names, strict=True)),
    }
    columns = {"date": calendar.sessions.to_numpy(), **dict(zip(tickers, cents.T, strict=True))}
    pq.write_table(
        pa.table(columns, metadata={"varlp": json.dumps(about)}),
        BUNDLED / "sample.parquet",
        compression="zstd",
        use_dictionary=False,
        column_encoding="DELTA_BINARY_PACKED",
        write_statistics=False,
    )


if __name__ == "__main__":
    main(sys.argv[1])
