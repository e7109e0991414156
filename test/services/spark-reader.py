"""Prints the types and rows that Spark reads from each table, as JSON on the last line."""

import json
import sys

from pyspark.sql import SparkSession

spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.session.timeZone", "UTC")
    .getOrCreate()
)
spark.sparkContext.setLogLevel("ERROR")


def describe(path):
    frame = spark.read.parquet(path).where("id > 0").orderBy("id")
    rows = frame.selectExpr("to_json(struct(*))").collect()
    return {"types": dict(frame.dtypes), "rows": [json.loads(row[0]) for row in rows]}


print(json.dumps([describe(path) for path in sys.argv[1:]]))
spark.stop()
