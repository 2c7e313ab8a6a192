// The command against native tools, as whole processes that write to disk.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inTurns, median, ms, printTable, ratioOf, repeated } from './measure.js';
import { build, isInstalled, WORKLOADS } from './workloads.js';

const COMMAND = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const bsdtar = (name) => ['bsdtar', '-xf', `in/${name}`, '-C', 'out'];

/** `files` is the least that each contender must write. */
const ROWS = [
  { work: 'a zip of 10,000 files', workload: 'zip', files: 10_000, rival: bsdtar('0.zip'), most: 2.2 },
  { work: 'a tar.gz of 3,000 files', workload: 'tar.gz', files: 3000, rival: bsdtar('0.tar.gz'), most: 2.2 },
  {
    work: '2,000 mails with --depth 1, into one folder',
    workload: 'inbox',
    files: 4800,
    flags: ['--depth', '1'],
    rival: ['ripmime', '-i', 'in', '-d', 'out'],
    most: 1,
  },
];

function timed([program, ...args], cwd, files) {
  const out = join(cwd, 'out');
  rmSync(out, { recursive: true, force: true });
  mkdirSync(out);
  const start = performance.now();
  const { status, stderr } = spawnSync(program, args, { cwd, stdio: ['ignore', 'ignore', 'pipe'] });
  const time = performance.now() - start;
  const written = readdirSync(out, { recursive: true }).length;
  if (status !== 0 || written < files)
    throw new Error(`${program} wrote ${written} files, with status ${status}: ${stderr}`);
  return time;
}

async function rowOf({ work, workload, files, flags = [], rival, most }, directory, { runs, rounds }) {
  const cwd = join(directory, 'command');
  mkdirSync(join(cwd, 'in'), { recursive: true });
  const paths = build(WORKLOADS.find(({ name }) => name === workload)).inputs.map((bytes, index) => {
    const path = `in/${index}.${workload === 'inbox' ? 'eml' : workload}`;
    writeFileSync(join(cwd, path), bytes);
    return path;
  });
  const contenders = {
    ours: () => timed([process.execPath, COMMAND, ...flags, '-o', 'out', ...paths], cwd, files),
    theirs: () => timed(rival, cwd, files),
  };
  const { ours, theirs } = await repeated(runs, () => inTurns(contenders, Math.min(rounds, 5), 0));
  rmSync(cwd, { recursive: true });
  return [work, ms(median(ours)), rival[0], ms(median(theirs)), ratioOf(ours, theirs, most)];
}

export async function compareCommand(directory, repeats) {
  const rows = [];
  for (const row of ROWS) {
    if (isInstalled(row.rival[0])) rows.push(await rowOf(row, directory, repeats));
    else console.log(`Skipping ${row.work}: ${row.rival[0]} is not installed.`);
  }
  printTable(['the command writes out', 'time', 'rival', 'its time', 'our time over theirs'], rows);
}
