// npm run fuzz -- [--seconds N] [--seed N] [--only PATTERN]
// The walks run in a worker, so that this thread can see one that hangs or runs away with memory.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';
import { caseOf } from './cases.js';

const HANG_MILLISECONDS = 10_000;
const RUNAWAY_MIB = 1200;

const { values } = parseArgs({
  options: {
    seconds: { type: 'string', default: '60' },
    seed: { type: 'string', default: `${Date.now()}` },
    only: { type: 'string', default: '' },
  },
});
const { seed, only } = values;
/** The number of the case in hand. */
const turn = new Int32Array(new SharedArrayBuffer(4));

function fail(problem) {
  const { name, bytes } = caseOf(seed, only, turn[0]);
  const file = join(mkdtempSync(join(tmpdir(), 'fuzz-')), name);
  writeFileSync(file, bytes);
  console.error(`Seed ${seed}, case ${turn[0]}, saved as ${file}:`, problem);
  process.exit(1);
}

const worker = new Worker(new URL('worker.js', import.meta.url), {
  workerData: { seed, only, turn, until: Date.now() + Number(values.seconds) * 1000 },
  resourceLimits: { maxOldGenerationSizeMb: 256 },
});
let seen = { turn: 0, time: Date.now() };
const watch = setInterval(() => {
  if (turn[0] !== seen.turn) seen = { turn: turn[0], time: Date.now() };
  if (Date.now() - seen.time > HANG_MILLISECONDS) fail('the walk hangs');
  if (process.memoryUsage.rss() > RUNAWAY_MIB * 2 ** 20) fail(`memory passes ${RUNAWAY_MIB} MiB`);
}, 100);
worker.on('error', fail);
worker.on('exit', (code) => {
  clearInterval(watch);
  if (code !== 0) fail('the walk waits for something that never comes');
  console.log(`Seed ${seed}: ${turn[0]} cases, no fault.`);
});
