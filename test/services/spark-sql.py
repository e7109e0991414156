"""Runs the SQL texts of a JSON list on standard input, and prints their results on the last line."""

import json
import logging
import sys

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession

logging.disable(logging.CRITICAL)
spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.ui.enabled", "false")
    .config("spark.ui.showConsoleProgress", "false")
    .config("spark.sql.session.timeZone", "UTC")
    .config("spark.sql.ansi.enabled", "true")
    .config("spark.sql.shuffle.partitions", "1")
    # Compiling code takes far longer than these queries run.
    .config("spark.sql.adaptive.enabled", "false")
    .config("spark.sql.codegen.wholeStage", "false")
    .config("spark.driver.extraJavaOptions", "-XX:TieredStopAtLevel=1")
    .getOrCreate()
)
spark.sparkContext.setLogLevel("OFF")


def run(text):
    try:
        frame = spark.sql(text)
        places = [f"c{index}" for index in range(len(frame.columns))]
        texts = frame.toDF(*places).selectExpr(*(f"string({place})" for place in places))
        return {
            "names": frame.columns,
            "types": [kind for _, kind in frame.dtypes],
            "rows": [list(row) for row in texts.collect()],
        }
    except (PySparkException, Py4JJavaError) as error:
        return {"error": str(error).strip().splitlines()[0]}


print(json.dumps([run(text) for text in json.load(sys.stdin)]))
spark.stop()
