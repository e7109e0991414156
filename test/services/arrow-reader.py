"""Prints the rows that pyarrow reads from each table, as JSON on the last line."""

import json
import sys

import pyarrow.parquet


def rows(path):
    table = pyarrow.parquet.read_table(path, filters=[("id", ">", 0)])
    table.validate(full=True)
    return sorted(table.to_pylist(), key=lambda row: row["id"])


print(json.dumps([rows(path) for path in sys.argv[1:]], default=str))
