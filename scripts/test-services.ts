// Runs the tests in `test/services/` against servers on loopback. Arguments go on to vitest.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { installChromium } from './services/chromium.js';
import {
  OFFLINE_ENVIRONMENT,
  SERVER_NAMES,
  installServers,
  startServer,
} from './services/servers.js';

// Leaving by `exit` stops the servers, which a signal's default action would not.
process.once('SIGINT', () => process.exit(130));
process.once('SIGTERM', () => process.exit(143));

installChromium();
installServers();
const servers = await Promise.all(SERVER_NAMES.map((name) => startServer(name)));
const endpoints = Object.fromEntries(SERVER_NAMES.map((name, at) => [name, servers[at]!.endpoint]));
const vitest = spawn(
  'npx',
  ['vitest', 'run', '--config', 'test/services/vitest.config.ts', ...process.argv.slice(2)],
  {
    stdio: 'inherit',
    env: { ...process.env, ...OFFLINE_ENVIRONMENT, HEDDLE_TEST_SERVERS: JSON.stringify(endpoints) },
  },
);
const [code] = (await once(vitest, 'exit')) as [number | null];
await Promise.all(servers.map((server) => server.stop()));
process.exitCode = code ?? 1;
