import { createEngine } from 'heddle';
import { scramble } from './costly-function.js';
import { input, output, threads } from './program.js';

const engine = createEngine({ threads });
await engine
  .readParquet(input)
  .select((c) => ({ scrambled: scramble(c.user_id) }))
  .writeParquet(output);
await engine.close();
