// Runs the tests in `test/services/` against servers on loopback. Arguments go on to vitest.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { installChromium } from './services/chromium.js';
import {
  OFFLINE_ENVIRONMENT,
  SERVER_NAMES,
  installServers,
  startServer,
} from './services/servers.js';
import { hasJava, startSpark } from './services/spark.js';

// Leaving by `exit` stops the servers, which a signal's default action would not.
process.once('SIGINT', () => process.exit(130));
process.once('SIGTERM', () => process.exit(143));

/** The files that need Spark are named for it. Vitest runs those that hold any of its arguments. */
function needsSpark(args: readonly string[]): boolean {
  const files = readdirSync('test/services').map((name) => `test/services/${name}`);
  const chosen = files.filter((file) => args.some((arg) => file.includes(arg.replace('./', ''))));
  return (chosen.length > 0 ? chosen : files).some((file) => /\/spark[^/]*\.test\.ts$/.test(file));
}

installChromium();
installServers();
// Nothing waits for it here: it starts while the other tests run.
const spark =
  !process.env.HEDDLE_TEST_SPARK && needsSpark(process.argv.slice(2)) && hasJava()
    ? await startSpark()
    : undefined;
const servers = await Promise.all(SERVER_NAMES.map((name) => startServer(name)));
const endpoints = Object.fromEntries(SERVER_NAMES.map((name, at) => [name, servers[at]!.endpoint]));
const vitest = spawn(
  'npx',
  ['vitest', 'run', '--config', 'test/services/vitest.config.ts', ...process.argv.slice(2)],
  {
    stdio: 'inherit',
    env: {
      ...process.env,
      ...OFFLINE_ENVIRONMENT,
      HEDDLE_TEST_SERVERS: JSON.stringify(endpoints),
      ...(spark && { HEDDLE_TEST_SPARK: spark.address, HEDDLE_TEST_SPARK_LOG: spark.log }),
    },
  },
);
const [code] = (await once(vitest, 'exit')) as [number | null];
spark?.stop();
await Promise.all(servers.map((server) => server.stop()));
process.exitCode = code ?? 1;
