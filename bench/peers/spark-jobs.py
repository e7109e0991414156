# Usage: python spark-jobs.py THREADS HEAP
# Starts Spark, and runs a job for each line of JSON on standard input. It prints a line of JSON when
# it is ready, and one after each job.
import json
import re
import sys
import tempfile
from pathlib import Path

from pyspark.sql import SparkSession

threads, heap = sys.argv[1:]
scratch = tempfile.TemporaryDirectory(prefix="heddle-spark-")
settings = {
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.log.level": "ERROR",
    "spark.driver.memory": heap,
    # The collector with the most throughput. The default one spends cores on short pauses.
    "spark.driver.extraJavaOptions": "-XX:+UseParallelGC",
    # The default of 200 is meant for a cluster.
    "spark.sql.shuffle.partitions": 2 * int(threads),
    "spark.sql.parquet.compression.codec": "snappy",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.warehouse.dir": scratch.name,
}
spark = SparkSession.builder.master(f"local[{threads}]").config(map=settings).getOrCreate()


def run(job):
    for name, table in job["tables"].items():
        if "csvSchema" in table:
            frame = spark.read.csv(table["path"], schema=table["csvSchema"], header=True)
        else:
            frame = spark.read.parquet(table["path"])
        frame.createOrReplaceTempView(name)
    for write in job["writes"]:
        spark.sql(write["query"]).write.parquet(write["path"], partitionBy=write.get("partitionBy"))


def peak_memory():
    """That of the JVM, where the system tells it."""
    status = Path(f"/proc/{spark.sparkContext._gateway.proc.pid}/status")
    if not status.exists():
        return {}
    return {"peakBytes": 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1])}


print("{}", flush=True)
for line in sys.stdin:
    try:
        run(json.loads(line))
        reply = peak_memory()
    except Exception as error:
        reply = {"error": str(error)[:2000]}
    print(json.dumps(reply), flush=True)
spark.stop()
