// Real data: flights within the United States, from the Bureau of Transportation Statistics, as the
// npm package vega-datasets has them. The file is used as it comes, at any scale.
import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from '../inputs.js';
import { installPeerPackages, PEERS_FOLDER } from '../peer-packages.js';
import type { Suite } from './suite.js';

const FILE = 'flights-3m.parquet';

function flightsFile(): string {
  return cached(FILE, (path) => {
    const packaged = join(PEERS_FOLDER, 'node_modules', 'vega-datasets', 'data', FILE);
    if (!existsSync(packaged) && !installPeerPackages()) {
      throw new Error('npm could not install vega-datasets');
    }
    copyFileSync(packaged, path);
  });
}

export const FLIGHTS: Suite = {
  description: 'Real flights, 3 million rows',
  queries: {
    routes: `select origin, destination, count(*) as departures, avg(delay) as mean_delay,
        max(delay) as worst
      from flights group by origin, destination`,
    hours: `select month(date) as in_month, hour(date) as at_hour, count(*) as departures,
        count(case when delay > 15 then 1 end) as late
      from flights group by month(date), hour(date)`,
    medians: 'select origin, median(delay) as median_delay from flights group by origin',
    worst: `select * from (
        select *, rank() over (partition by origin order by delay desc) as place from flights) ranked
      where place <= 10`,
    outliers: `select f.*, mean_delay
      from flights f join (
        select origin, destination, avg(delay) as mean_delay from flights group by origin, destination
      ) usual on f.origin = usual.origin and f.destination = usual.destination
      where delay > mean_delay + 60`,
  },
  tables: () => ({ flights: flightsFile() }),
  approximate: /^(mean|median)_/,
};
