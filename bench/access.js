import { strictEqual } from 'node:assert';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MimeExpander, Source } from '../dist/index.js';
import { inTurns, judged, printTable } from './measure.js';
import { build, WORKLOADS } from './workloads.js';

const MEMBERS = 10_000;

/** The last member of a zip on disk by its id, beside a walk of them all. */
export async function measureAccess(directory, { rounds }) {
  const path = join(directory, 'members.zip');
  writeFileSync(path, build(WORKLOADS.find(({ name }) => name === 'zip')).inputs[0]);
  const expander = new MimeExpander();
  const timed = (work, expected) => async () => {
    const start = performance.now();
    strictEqual(await work(Source.file(path)), expected);
    return performance.now() - start;
  };
  const { all, one } = await inTurns(
    {
      all: timed((input) => expander.walk(input), MEMBERS),
      one: timed(async (input) => (await expander.part(input, `${MEMBERS}`)).filename, `file-${MEMBERS - 1}.txt`),
    },
    rounds,
    rounds,
  );
  printTable(
    ['input', 'a full walk', 'the last part by its id', 'share (at most 1/20)'],
    [
      [
        'a zip of 10,000 members',
        `${all.toFixed(0)} ms`,
        `${one.toFixed(1)} ms`,
        judged(`1/${(all / one).toFixed(0)}`, all >= one * 20),
      ],
    ],
  );
}
