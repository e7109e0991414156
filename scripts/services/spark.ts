// A Spark Connect server with two executor processes, from the `pyspark` package in `.venv`.
// Run this file to keep one for many test runs.
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, openSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { HOST, freePort, installServers, pythonPackages } from './servers.js';

/** Queries are tiny, so the optimizing compiler and a parallel collector would only cost time. */
const JAVA_OPTIONS = [
  '-XX:TieredStopAtLevel=1',
  '-XX:+UseSerialGC',
  '-XX:ReservedCodeCacheSize=256m',
  '-XX:-UsePerfData',
  '-XX:+UnlockDiagnosticVMOptions',
  '-XX:-BytecodeVerificationRemote',
  '-Xms512m',
].join(' ');

const SETTINGS = {
  'spark.connect.grpc.binding.address': HOST,
  'spark.driver.bindAddress': HOST,
  'spark.driver.host': HOST,
  'spark.ui.enabled': false,
  'spark.ui.showConsoleProgress': false,
  'spark.driver.memory': '2g',
  'spark.driver.extraJavaOptions': JAVA_OPTIONS,
  'spark.executor.extraJavaOptions': JAVA_OPTIONS,
  'spark.sql.catalogImplementation': 'in-memory',
  'spark.sql.shuffle.partitions': 2,
  'spark.sql.adaptive.enabled': false,
  'spark.sql.codegen.wholeStage': false,
  'spark.locality.wait': 0,
  'spark.task.maxFailures': 1,
  'spark.connect.progress.reportInterval': '250ms',
  // With a class loader for each session, every test would compile the same code again.
  'spark.sql.artifact.isolation.enabled': false,
  // `viewfs://cluster/…` is this disk under a name that only Spark understands.
  'spark.hadoop.fs.viewfs.mounttable.cluster.linkFallback': 'file:///',
};

const LOGGING = `
rootLogger.level = error
rootLogger.appenderRef.console.ref = console
appender.console.type = Console
appender.console.name = console
appender.console.layout.type = PatternLayout
appender.console.layout.pattern = %p %c{1}: %m%n%ex{2}
`;

export const hasJava = (): boolean => spawnSync('java', ['-version']).status === 0;

export interface SparkServer {
  /** Such as `sc://127.0.0.1:40123`. It accepts connections some seconds later. */
  readonly address: string;
  /** The path of its log. */
  readonly log: string;
  /** Happens when this process exits, at the latest. */
  stop(): void;
}

export async function startSpark(): Promise<SparkServer> {
  const port = await freePort();
  const installed = join(pythonPackages(), 'pyspark');
  // Executors work in a folder of Spark's home, so it gets one that can be thrown away.
  const home = mkdtempSync(join(tmpdir(), 'heddle-spark-'));
  for (const name of ['bin', 'jars']) symlinkSync(join(installed, name), join(home, name));
  writeFileSync(join(home, 'log4j2.properties'), LOGGING);
  const settings = {
    ...SETTINGS,
    'spark.connect.grpc.binding.port': port,
    'spark.local.dir': home,
  };
  const log = join(home, 'server.log');
  const output = openSync(log, 'w');
  const server = spawn(
    join(home, 'bin', 'spark-submit'),
    [
      ...['--master', 'local-cluster[2,1,1024]'],
      ...Object.entries(settings).flatMap(([name, value]) => ['--conf', `${name}=${value}`]),
      ...['--class', 'org.apache.spark.sql.connect.service.SparkConnectServer', 'spark-internal'],
    ],
    {
      cwd: home,
      env: {
        ...process.env,
        SPARK_HOME: home,
        SPARK_CONF_DIR: home,
        SPARK_LOCAL_IP: HOST,
        SPARK_LOCAL_HOSTNAME: HOST,
        SPARK_SCALA_VERSION: '2.13',
        LC_ALL: 'C.UTF-8',
      },
      stdio: ['ignore', output, output],
      // The executors join its process group, so one signal ends them all.
      detached: true,
    },
  );
  const stop = (): void => {
    process.off('exit', stop);
    if (server.exitCode === null) process.kill(-server.pid!, 'SIGKILL');
    rmSync(home, { recursive: true, force: true, maxRetries: 3 });
  };
  process.once('exit', stop);
  server.once(
    'exit',
    (code) => code && console.error(`Spark failed:\n${readFileSync(log, 'utf8')}`),
  );
  return { address: `sc://${HOST}:${port}`, log, stop };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit());
  installServers();
  const { address, log } = await startSpark();
  console.log(`export HEDDLE_TEST_SPARK=${address}  # The log is ${log}`);
}
