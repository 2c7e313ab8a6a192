// `.ci/web` installs the packed package into two projects, which each hold a copy of `app/`.
import { deepEqual, equal } from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

if (!process.env.PROJECTS) throw new Error('run these checks through .ci/web');

export const BARE = join(process.env.PROJECTS, 'bare');
export const WITH_PEERS = join(process.env.PROJECTS, 'with-peers');

export const tool = (name) => fileURLToPath(new URL(`node_modules/.bin/${name}`, import.meta.url));
export const scratchFolder = () => mkdtempSync(join(process.env.PROJECTS, 'scratch-'));

export const ENVIRONMENT = {
  ...process.env,
  DENO_NO_UPDATE_CHECK: '1',
  DO_NOT_TRACK: '1',
  NEXT_TELEMETRY_DISABLED: '1',
  NO_COLOR: '1',
};

export function run(cwd, command, ...args) {
  return execFileSync(command, args, { cwd, env: ENVIRONMENT, encoding: 'utf8', maxBuffer: 1 << 28, timeout: 600_000 });
}

/** A folder with the bytes of each case under its number, and the rest in `cases.json`. */
export function savedCases(cases) {
  const folder = scratchFolder();
  for (const [index, { bytes }] of cases.entries()) writeFileSync(join(folder, `${index}`), bytes);
  writeFileSync(join(folder, 'cases.json'), JSON.stringify(cases.map(({ bytes, ...rest }) => rest)));
  return folder;
}

/** What `survey` says of each case, on the runtime that `command` starts. */
export function surveyWith(command, project, cases, script = 'command.js') {
  return run(project, ...command, script, savedCases(cases))
    .trimEnd()
    .split('\n');
}

const onNode = new Map();

/** @param answers what `survey` said of each case elsewhere */
export function assertAsOnNode(answers, cases, project = BARE) {
  if (!onNode.has(cases)) onNode.set(cases, new Map());
  const known = onNode.get(cases);
  if (!known.has(project)) known.set(project, surveyWith([process.execPath], project, cases));
  const expected = known.get(project);
  equal(answers.length, cases.length);
  const differing = [...cases.keys()].filter((index) => answers[index] !== expected[index]);
  const byName = (lines) => Object.fromEntries(differing.map((index) => [cases[index].name, JSON.parse(lines[index])]));
  deepEqual(byName(answers), byName(expected));
}
