// node test/fuzz/structure/run.js [--seconds N] [--seed N] [--cases N] [--only KIND]
// Changes the structure of containers around a marked file. Whenever another reader yields that file, the walk must
// yield it too or flag something. Each file in kinds/ exports `make(random)`, which gives `{ name, bytes, mark }` and
// may add `about`, and `readers`, whose functions give the files that another program finds in such bytes.
// A kind with a rule of its own exports `judge(sample, parts)` in place of `readers`, and may export `options`.
import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { MimeExpander } from 'mime-expander';
import { seeded } from '../../support/random.js';

const MOST_FINDINGS = 20;

const { values } = parseArgs({
  options: {
    seconds: { type: 'string', default: '60' },
    seed: { type: 'string', default: `${Date.now()}` },
    cases: { type: 'string', default: 'Infinity' },
    only: { type: 'string' },
  },
});

async function loadKinds() {
  const folder = new URL('kinds/', import.meta.url);
  const names = readdirSync(folder).map((file) => basename(file, '.js'));
  const chosen = names.filter((name) => name === (values.only ?? name)).sort();
  if (chosen.length === 0) throw new Error(`--only must be one of: ${names.join(', ')}`);
  return Promise.all(chosen.map(async (kind) => ({ kind, ...(await import(new URL(`${kind}.js`, folder))) })));
}

async function* inChunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function walk(input, filename, options) {
  const parts = [];
  await new MimeExpander(options).walk(input, (part) => void parts.push(part), { filename });
  return parts;
}

const summary = (parts) =>
  parts.map(({ path, role, error, body, signatures }) => [
    path,
    role,
    error?.code,
    signatures.map(({ status }) => status),
    createHash('sha1').update(body).digest('hex'),
  ]);

async function readersThatYield(readers, { bytes, mark }) {
  const names = [];
  for (const [name, read] of Object.entries(readers)) {
    // A reader that refuses the input shows no file.
    const files = await read(bytes).catch(() => []);
    if (files.some((file) => mark.equals(file))) names.push(name);
  }
  return names;
}

/** What became of the marked file: `yielded`, `flagged`, `unseen` by every reader, or a `problem`. */
async function judge(sample, { readers, options, judge: ownRule }, random) {
  const { name, bytes, mark } = sample;
  const parts = await walk(bytes, name, options);
  const size = Math.max(random.pick([1, 7, 61, 1021]), bytes.length >> 8);
  if (`${summary(await walk(inChunks(bytes, size), name, options))}` !== `${summary(parts)}`)
    return { problem: `chunks of ${size} bytes give another answer` };
  if (ownRule) return ownRule(sample, parts);
  // Readers stop at different places after a file's end, so more may follow it.
  if (parts.some(({ body }) => mark.equals(body.subarray(0, mark.length)))) return { outcome: 'yielded' };
  if (parts.some(({ error }) => error)) return { outcome: 'flagged' };
  const others = await readersThatYield(readers, sample);
  return others.length > 0 ? { problem: `only ${others.join(' and ')} found the file` } : { outcome: 'unseen' };
}

const kinds = await loadKinds();
const until = Date.now() + Number(values.seconds) * 1000;
const counts = { yielded: 0, flagged: 0, unseen: 0 };
let findings = 0;
let folder;
let turn = 0;
for (; turn < Number(values.cases) && Date.now() < until && findings < MOST_FINDINGS; turn++) {
  const { kind, make, ...rules } = kinds[turn % kinds.length];
  const random = seeded(`${values.seed} ${kind} ${Math.floor(turn / kinds.length)}`);
  const sample = await make(random);
  const { outcome, problem } = await judge(sample, rules, random).catch((error) =>
    error.code === 'LIMIT' ? { outcome: 'flagged' } : { problem: `the walk rejects: ${error.stack}` },
  );
  if (outcome) {
    counts[outcome]++;
    continue;
  }
  findings++;
  folder ??= mkdtempSync(join(tmpdir(), 'fuzz-'));
  const file = join(folder, `${turn}-${sample.name}`);
  writeFileSync(file, sample.bytes);
  console.error(`${file}: ${problem}${sample.about ? ` (${sample.about})` : ''}`);
}
const tally = Object.entries(counts).map(([outcome, count]) => `${count} ${outcome}`);
console.log(`Seed ${values.seed}: ${turn} cases, ${tally.join(', ')}, ${findings || 'no'} findings.`);
// A kind may keep another program running.
process.exit(findings > 0 ? 1 : 0);
