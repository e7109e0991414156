import { QueryError } from '../errors.js';
import type { Semantics } from '../functions/function.js';
import { type Plan, type StorageLevel, schemaOf } from '../plan/nodes.js';
import { orderOf } from '../plan/traverse.js';
import type { Query } from '../scheduler/query.js';
import type { PersistedFrames, RemoteAction } from '../scheduler/remote.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import type { Outputs } from './outputs.js';

/** What every frame of one engine has in common. */
export interface Runtime {
  readonly scheduler: Scheduler;
  readonly outputs: Outputs;
  /** A plan as a script for a cluster. */
  readonly explainAsSql: (plan: Plan, action: RemoteAction) => Promise<string>;
}

/** Frees the rows of a persisted frame that the program can no longer reach. */
const forgotten = new FinalizationRegistry<() => void>((free) => free());

/**
 * How to make a frame's plan. Building a frame is synchronous but finding a file's columns is not,
 * so a frame holds a recipe, and each action follows it afresh and sees the files as they then are.
 */
export class Recipe {
  private persistence: { id: number; level: StorageLevel } | undefined;
  /** A frame that an action reaches twice gives the same nodes, which is how outputs share them. */
  private readonly plans = new WeakMap<Query, Promise<Plan>>();

  constructor(
    readonly runtime: Runtime,
    private readonly make: (query: Query) => Promise<Plan>,
  ) {}

  plan(query: Query): Promise<Plan> {
    // Starting from a fresh stack lets a chain of frames be any length.
    const plan = this.plans.get(query) ?? Promise.resolve().then(() => this.planOnce(query));
    this.plans.set(query, plan);
    return plan;
  }

  /** A recipe that applies a verb to this one's plan, and to those of `others`. */
  derive(
    verb: (input: Plan, semantics: Semantics, others: Plan[]) => Plan,
    others: readonly Recipe[] = [],
  ): Recipe {
    Recipe.assertEngine(this.runtime, others);
    return new Recipe(this.runtime, async (query) => {
      const [input, ...rest] = await plansOf([this, ...others], query);
      return verb(input!, query.settings, rest);
    });
  }

  static assertEngine(runtime: Runtime, recipes: readonly Recipe[]): void {
    if (recipes.some((recipe) => recipe.runtime !== runtime)) {
      throw new QueryError(
        'INVALID_ARGUMENT',
        'Frames of different engines cannot be used together.',
      );
    }
  }

  persist(level: StorageLevel): void {
    if (this.persistence?.level === level) return;
    if (this.persistence) {
      const message = `The frame is persisted at the level "${this.persistence.level}". Call unpersist() before changing it.`;
      throw new QueryError('INVALID_ARGUMENT', message);
    }
    const { persisted: cache } = this.runtime.scheduler;
    this.persistence = { id: cache.register(), level };
    forgotten.register(this, freeing(cache, this.persistence.id), this);
  }

  async unpersist(): Promise<void> {
    const { persistence } = this;
    this.persistence = undefined;
    forgotten.unregister(this);
    if (persistence) await this.runtime.scheduler.persisted.unregister(persistence.id);
  }

  private async planOnce(query: Query): Promise<Plan> {
    const { persistence } = this;
    if (!persistence) return this.make(query);
    const cached = this.runtime.scheduler.persisted.find(persistence.id, query);
    if (cached)
      return {
        kind: 'persisted',
        ...persistence,
        order: cached.order,
        stored: cached.schema,
        schema: cached.schema,
      };
    const computation = await this.make(query);
    const schema = schemaOf(computation);
    return {
      kind: 'persisted',
      ...persistence,
      order: orderOf(computation),
      stored: schema,
      schema,
      computation,
    };
  }
}

/** Made outside the recipe, so that it does not keep the recipe alive. */
function freeing(cache: PersistedFrames, id: number): () => void {
  return () => void cache.unregister(id);
}

/** One after another, so that no source is still being opened when an error ends the query. */
export async function plansOf(recipes: readonly Recipe[], query: Query): Promise<Plan[]> {
  const plans: Plan[] = [];
  for (const recipe of recipes) plans.push(await recipe.plan(query));
  return plans;
}
