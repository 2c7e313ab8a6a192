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
/** Time may grow this many times faster than the input, or faster still while it is too short to measure. */
const SLACK = 2.5;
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

/** The count at which the case has grown by about its `bytes`. */
function smallCountOf({ make, bytes, most }) {
  const base = make(1).length;
  let count = 2;
  while (count * 2 * GROWTH <= most && make(count).length - base < bytes / 2) count *= 2;
  return count;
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

async function trial({ name, make }, count, [small, large], way) {
  const readings = [await read(small, name, way), await read(large, name, way)];
  if (values.verbose)
    console.log(`  ${way}: ${readings.map(({ cpu = 0, size }) => `${size} B, ${ms(cpu)}`).join('; ')}`);
  if (!problemOf(...readings, GROWTH)) return undefined;
  if (readings.some(({ crash }) => crash)) return problemOf(...readings);
  const again = [await read(small, name, way), await read(large, name, way)];
  const problem = problemOf(...again, GROWTH);
  // A cost that sets in at some size is a step, and shows no steep growth over the last doubling.
  return problem && problemOf(await read(make((count * GROWTH) / 2), name, way), again[1], 2, 1.4) && problem;
}

const first = Number(values.first);
const until = Date.now() + Number(values.seconds ?? (values.cases ? Number.POSITIVE_INFINITY : 60)) * 1000;
let turn = first;
let findings = 0;
for (; turn < first + Number(values.cases ?? Number.POSITIVE_INFINITY) && Date.now() < until; turn++) {
  const subject = caseOf(values.seed, values.only, turn);
  const title = `Seed ${values.seed}, case ${turn}, ${subject.name} (${subject.what})`;
  if (values.verbose) console.log(title);
  const count = smallCountOf(subject);
  const inputs = [count, count * GROWTH].map(subject.make);
  for (const way of subject.ways) {
    const problem = await trial(subject, count, inputs, way);
    if (!problem) continue;
    const file = join(mkdtempSync(join(tmpdir(), 'fuzz-')), subject.name);
    writeFileSync(file, inputs[1]);
    console.error(`${title}, through ${way}, saved as ${file}: ${problem}`);
    findings++;
    break;
  }
}
reader?.disconnect();
console.log(`Seed ${values.seed}: ${turn - first} cases, ${findings} findings.`);
process.exitCode = findings > 0 ? 1 : 0;
