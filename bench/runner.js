// One contender on one workload. Each has a process of its own, so that none pays for another's garbage or compiling.
import { spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import { crc32 } from 'node:zlib';
import { MimeExpander } from '../dist/index.js';
import { longestStall, serve } from './measure.js';
import { build, WORKLOADS } from './workloads.js';

const [workloadName, contender, scale] = process.argv.slice(2);
const workload = WORKLOADS.find(({ name }) => name === workloadName);
const { inputs, floor } = build(workload, Number(scale));
const expander = new MimeExpander();

/** Mail bodies have no name, and the peers merge them, so only files are compared. */
function ours(bytes, _name, onFile) {
  return expander.walk(bytes, (part) => {
    if (part.error) throw part.error;
    if (part.originalName) onFile(part.originalName, part.body);
  });
}

const bsdtar = (input) => spawnSync('bsdtar', ['-xOf', '-'], { input, stdio: ['pipe', 'ignore', 'ignore'] });
const expand = { ours, bsdtar }[contender] ?? new Map((await import('./peers.js')).peersFor(workload)).get(contender);

async function run(onFile = () => {}) {
  if (contender === 'floor') for (const step of floor) await step();
  else
    for (const input of inputs)
      await expand(input, workload.isArchive ? `input.${workload.name}` : 'input.eml', onFile);
}

serve(run, {
  async files() {
    const found = [];
    await run((name, bytes) => found.push(`${basename(name)} ${bytes.length} ${crc32(bytes)}`));
    return found.sort();
  },
  stall: () => longestStall(run),
});
