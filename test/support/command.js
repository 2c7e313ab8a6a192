import { resolve } from 'node:path';
import manifest from '../../package.json' with { type: 'json' };
import { fixturePath, runNode } from './walk.js';

export const COMMAND = resolve(manifest.bin['mime-expander']);

export function run(args, input, { nodeArgs = [], env, ...options } = {}) {
  return runNode([...nodeArgs, COMMAND, ...args], {
    input,
    env: { ...process.env, NO_COLOR: '', TERM: 'xterm', ...env },
    cwd: fixturePath(''),
    ...options,
  });
}

export const rowsOf = (args, input) =>
  run(['--json', ...args], input)
    .stdout.split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
export const pathsOf = (...args) => rowsOf(...args).map(({ path }) => path);
