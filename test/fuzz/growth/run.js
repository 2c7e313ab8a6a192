// npm run fuzz:growth -- [--seconds N] [--cases N] [--seed N] [--first N] [--only PATTERN] [--verbose]
// Repeats one element of a file, and reads the result at two sizes. It fails on a crash, on time that grows faster than
// the input, and on a long stall. Times are the processor's, and a finding counts only if it comes again.
import { fork } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { caseOf } from './cases.js';

const HEAP_MIB = 400;
const HANG_MILLISECONDS = 90_000;
const GROWTH = 8;
/** A case grows until reading it takes this long, or it is this large. */
const ENOUGH_MILLISECONDS = 600;
const ENOUGH_BYTES = 1.5 * 2 ** 20;
/** Time may grow this many times faster than the input, or faster still while it is too short to measure. */
const SLACK = 2.2;
const LEAST_MILLISECONDS = 150;
const MOST_MILLISECONDS = 10_000;
const LONGEST_STALL = 400;

const { values } = parseArgs({
  options: {
    seconds: { type: 'string' },
    cases: { type: 'string' },
    seed: { type: 'string', default: `${Date.now()}` },
    first: { type: 'string', default: '0' },
    only: { type: 'string', default: '' },
    verbose: { type: 'boolean' },
  },
});

let reader;

function read(bytes, filename, way) {
  reader ??= fork(new URL('reader.js', import.meta.url), {
    execArgv: [`--max-old-space-size=${HEAP_MIB}`],
    serialization: 'advanced',
  });
  return new Promise((resolve) => {
    const timer = setTimeout(() => reader.kill('SIGKILL'), HANG_MILLISECONDS);
    const finish = (result) => {
      clearTimeout(timer);
      resolve({ ...result, size: bytes.length });
    };
    reader.removeAllListeners('exit').once('message', finish);
    reader.once('exit', (code, signal) => {
      reader = undefined;
      finish({ crash: signal === 'SIGKILL' ? 'it hangs' : `the process ends with ${signal ?? code}` });
    });
    reader.send({ bytes, filename, way });
  });
}

const ms = (time) => `${time.toFixed(0)} ms`;

/** What is wrong with the larger of two readings, whose counts are `growth` apart. */
function problemOf(small, large, growth, slack = SLACK) {
  if (small.crash || large.crash) return small.crash ?? large.crash;
  if (large.stall > LONGEST_STALL) return `a stall of ${ms(large.stall)} at ${large.size} bytes`;
  const allowed = small.cpu * Math.max(growth, large.size / small.size) * slack;
  const isSteep = large.cpu > LEAST_MILLISECONDS && large.cpu > allowed && !large.isRefused;
  if (!isSteep && large.cpu < MOST_MILLISECONDS) return undefined;
  return `${ms(small.cpu)} at ${small.size} bytes, and ${ms(large.cpu)} at ${large.size}`;
}

/** Gives the problem, if there is one, and the bytes that show it. */
async function trial({ name, make, most, way }) {
  const readAt = (count) => read(make(count), name, way);
  // The first reading loads code.
  await readAt(1);
  let count = GROWTH * 2;
  let large = await readAt(count);
  while (large.cpu < ENOUGH_MILLISECONDS && large.size < ENOUGH_BYTES && count * 2 <= most) {
    const isFar = large.cpu < ENOUGH_MILLISECONDS / 4 && large.size < ENOUGH_BYTES / 4 && count * 4 <= most;
    const factor = isFar ? 4 : 2;
    const next = await readAt(count * factor);
    // A quick refusal would hide what the size before it cost.
    if (next.isRefused && next.cpu < large.cpu) break;
    // A format may have no room for more.
    if (next.size === large.size && count > 1000) break;
    [count, large] = [count * factor, next];
  }
  const small = await readAt(count / GROWTH);
  if (values.verbose)
    console.log(`  ${way}: ${[small, large].map(({ cpu = 0, size }) => `${size} B, ${ms(cpu)}`).join('; ')}`);
  let problem = problemOf(small, large, GROWTH);
  if (problem && !small.crash && !large.crash) {
    large = await readAt(count);
    problem = problemOf(await readAt(count / GROWTH), large, GROWTH);
    // A cost that sets in at some size is a step, and shows no steep growth over the last doubling.
    if (problem && !problemOf(await readAt(count / 2), large, 2, 1.3)) return undefined;
  }
  return problem && { problem, bytes: make(small.crash ? count / GROWTH : count) };
}

const first = Number(values.first);
const until = Date.now() + Number(values.seconds ?? (values.cases ? Number.POSITIVE_INFINITY : 60)) * 1000;
let turn = first;
let findings = 0;
for (; turn < first + Number(values.cases ?? Number.POSITIVE_INFINITY) && Date.now() < until; turn++) {
  const subject = caseOf(values.seed, values.only, turn);
  const title = `Seed ${values.seed}, case ${turn}, ${subject.name} (${subject.what})`;
  if (values.verbose) console.log(title);
  const finding = await trial(subject);
  if (!finding) continue;
  const file = join(mkdtempSync(join(tmpdir(), 'fuzz-')), subject.name);
  writeFileSync(file, finding.bytes);
  console.error(`${title}, through ${subject.way}, saved as ${file}: ${finding.problem}`);
  findings++;
}
reader?.disconnect();
console.log(`Seed ${values.seed}: ${turn - first} cases, ${findings} findings.`);
process.exitCode = findings > 0 ? 1 : 0;
