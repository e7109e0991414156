// Usage: node empty-pool.js THREADS
// Starts a worker pool, gives each thread a task that does nothing, and closes it.
import { Piscina } from 'piscina';

const threads = Number(process.argv[2]);
const filename = new URL('empty-task.js', import.meta.url).href;
const pool = new Piscina({ filename, minThreads: threads, maxThreads: threads });
await Promise.all(Array.from({ length: threads }, () => pool.run()));
await pool.destroy();
