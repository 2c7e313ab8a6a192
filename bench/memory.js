import { execFileSync } from 'node:child_process';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { createGzip } from 'node:zlib';
import { base64, ENVELOPE, tarHeader } from '../test/support/build.js';
import { seeded } from '../test/support/random.js';
import { judged, printTable } from './measure.js';

const MIB = 2 ** 20;
/** What a process's peak varies by from run to run, as its garbage is collected sooner or later. */
const NOISE_MIB = 16;

export function runScenario(args, nodeFlags = []) {
  return JSON.parse(
    execFileSync(process.execPath, [...nodeFlags, fileURLToPath(new URL('scenarios.js', import.meta.url)), ...args]),
  );
}

function* bigMail(mebibytes) {
  // A multiple of 57 bytes makes whole lines.
  const lines = `${base64(seeded('mail').bytes(57 * 18_397))}\r\n`;
  yield `${ENVELOPE}Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\nContent-Transfer-Encoding: base64\r\n\r\n`;
  for (let done = 0; done < mebibytes; done++) yield lines;
  yield '--b--\r\n';
}

function* bigTar(mebibytes) {
  const text = Buffer.from(seeded('tar').text(MIB));
  yield tarHeader({ name: 'big.log', size: mebibytes * MIB });
  for (let done = 0; done < mebibytes; done++) yield text;
  yield Buffer.alloc(1024);
}

function* bigMailbox(mebibytes) {
  const one = `From sender@example.com Tue Jan  6 09:30:00 2026\n${ENVELOPE}\r\n${seeded('mbox').text(MIB / 16)}\n\n`;
  for (let done = 0; done < mebibytes * 16; done++) yield one;
}

export async function measureMemory(directory) {
  const file = join(directory, 'input');
  const rows = [];
  for (const [name, make, isGzipped] of [
    ['attachment', bigMail],
    ['tar.gz member', bigTar, true],
    ['mbox', bigMailbox],
  ]) {
    const peaks = [];
    for (const mebibytes of [100, 1024]) {
      await pipeline(make(mebibytes), ...(isGzipped ? [createGzip({ level: 1 })] : []), createWriteStream(file));
      const { bytes, mebibytes: peak } = runScenario(['streams', file]);
      if (bytes < mebibytes * MIB) throw new Error(`${name}: only ${bytes} bytes arrived`);
      peaks.push(peak);
    }
    const read = runScenario(['slowReader', file]).bytes / MIB;
    const { stall } = runScenario(['buffer', file]);
    rows.push([
      name,
      `${peaks[0]} MiB`,
      judged(`${peaks[1]} MiB`, peaks[1] <= 200 && peaks[1] <= peaks[0] + NOISE_MIB),
      judged(`${read.toFixed(1)} MiB`, read < 8),
      judged(`${stall.toFixed(0)} ms`, stall < 100),
    ]);
  }
  printTable(
    [
      'through streams',
      'peak at 100 MiB',
      'peak at 1 GiB (at most 200)',
      'input read for a reader that rests after 1 MB',
      'longest stall, from a Buffer',
    ],
    rows,
  );
  // The mailbox was written last.
  const { bytes, mebibytes } = runScenario(['mails', file]);
  if (bytes < 1024 * MIB) throw new Error(`mails: only ${bytes} characters arrived`);
  printTable(
    ['through mails', 'peak at 1 GiB (at most 200)'],
    [['mbox', judged(`${mebibytes} MiB`, mebibytes <= 200)]],
  );
}
