// What `createEngine({ remote })` gives the engine. The rest of this folder loads with the first action.
import type { Batch } from '../../engine/columns/vector.js';
import type { PluginStep, Source } from '../../engine/connectors.js';
import type { Outputs, WriteTarget } from '../../engine/frame/outputs.js';
import type { Plan } from '../../engine/plan/nodes.js';
import type { Query } from '../../engine/scheduler/query.js';
import type { RemoteAction, RemoteExecutor } from '../../engine/scheduler/remote.js';
import type { ReadRequest } from '../table/read/options.js';
import { openFiles } from '../table/read/source.js';
import { SparkCache } from './cache.js';
import type { Cluster } from './cluster.js';
import { type Address, parseAddress } from './connect/address.js';
import { isClusterPath } from './paths.js';
import type { SparkRun } from './run.js';

export class SparkRemote implements RemoteExecutor {
  readonly persisted = new SparkCache(async (name) => (await this.cluster()).dropView(name));
  /** Hidden even from `console.log(engine)`, since it may hold a token. */
  readonly #address: Address;
  #cluster: Promise<Cluster> | undefined;

  constructor(connectionString: string) {
    this.#address = parseAddress(connectionString);
  }

  async *rows(plan: Plan, action: RemoteAction): AsyncGenerator<Batch> {
    yield* (await this.run(action)).rows(plan);
  }

  async write(
    plans: readonly Plan[],
    sinks: readonly PluginStep[],
    action: RemoteAction,
  ): Promise<unknown[][]> {
    return (await this.run(action)).write(plans, sinks);
  }

  async close(): Promise<void> {
    await this.persisted.clear();
    await (await this.#cluster)?.close();
  }

  /** Opens files as a local engine does, unless only the cluster can reach them. */
  async openFiles(request: ReadRequest, query: Query): Promise<Source> {
    if (!request.paths.some(isClusterPath)) return openFiles(request, query);
    const { openClusterFiles } = await import('./read/cluster-files.js');
    return openClusterFiles(request, await this.cluster(), query);
  }

  /** Adds the destinations that only the cluster can reach. */
  extend(outputs: Outputs): Outputs {
    return {
      ...outputs,
      destination: (targets) => {
        const destination = outputs.destination(targets);
        if (!targets.some(({ path }) => isClusterPath(path))) return destination;
        return {
          label: destination.label,
          begin: async (schemas) =>
            (await import('./write/direct.js')).beginDirect(targets as WriteTarget[], schemas),
        };
      },
    };
  }

  private cluster(): Promise<Cluster> {
    return (this.#cluster ??= import('./cluster.js').then(
      ({ Cluster }) => new Cluster(this.#address, () => this.persisted.forget()),
    ));
  }

  private async run(action: RemoteAction): Promise<SparkRun> {
    const { SparkRun } = await import('./run.js');
    return new SparkRun(await this.cluster(), this.persisted, action);
  }
}
