export { on } from 'node:events';
export { createRequire } from 'node:module';
export { Worker } from 'node:worker_threads';

export const WORKER_THREADS = 'node:worker_threads';
export type WorkerThreads = typeof import('node:worker_threads');
