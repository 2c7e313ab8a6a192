import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { attachment, mail } from '../support/build.js';
import { COMMAND } from '../support/command.js';
import { seeded } from '../support/random.js';
import { temporaryFolder } from '../support/walk.js';

const UNFINISHED = mail([attachment('a.bin', seeded('signals').bytes(6 * 2 ** 20))]).subarray(0, -1024);

test.skipIf(process.platform === 'win32').each([
  ['SIGINT', 130, '-o', ''],
  ['SIGTERM', 143, '-o', ''],
  ['SIGHUP', 129, '-o', ''],
  ['SIGTERM', 143, '--pack', 'all.zip'],
])('%s ends the command with %i, and %s leaves no half-written file', async (signal, status, flag, name) => {
  const folder = temporaryFolder();
  const child = spawn(process.execPath, [COMMAND, '-', flag, join(folder, name)], { timeout: 30_000 });
  const ended = once(child, 'exit');
  child.stdin.on('error', () => {}).write(UNFINISHED);
  await vi.waitUntil(() => readdirSync(folder).length > 0, { timeout: 20_000 });
  child.kill(signal);
  expect([await ended, readdirSync(folder)]).toEqual([[status, null], []]);
});
