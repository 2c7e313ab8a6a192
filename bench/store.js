import { closeSync, openSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { msgFile, unicode } from '../test/support/outlook.js';
import { writePst } from '../test/support/pst/store.js';
import { seeded } from '../test/support/random.js';
import { judged, printTable } from './measure.js';
import { runScenario } from './memory.js';

const MIB = 2 ** 20;
const MESSAGES_A_FOLDER = 256;

/** Gives the number of bytes in its bodies and files. */
function writeStore(file, mebibytes, attachmentBytes) {
  const random = seeded('store');
  const body = random.text(2000);
  const message = {
    properties: [
      [0x0037, unicode('Report')],
      [0x1000, unicode(body)],
    ],
    attachments: [msgFile('report.bin', random.bytes(attachmentBytes))],
  };
  const count = Math.ceil((mebibytes * MIB) / attachmentBytes);
  const folders = Array.from({ length: Math.ceil(count / MESSAGES_A_FOLDER) }, (_, index) => ({
    name: `Folder ${index}`,
    messages: Array(Math.min(MESSAGES_A_FOLDER, count - index * MESSAGES_A_FOLDER)).fill(message),
  }));
  const descriptor = openSync(file, 'w');
  writePst((bytes, position) => writeSync(descriptor, bytes, 0, bytes.length, position), { folders });
  closeSync(descriptor);
  return count * (attachmentBytes + body.length);
}

export function measureStore(directory, mebibytes = 1024) {
  const file = join(directory, 'store.pst');
  const rows = [
    ['files of 64 KiB', MIB / 16],
    ['four large files', (mebibytes * MIB) / 4],
  ].map(([name, attachmentBytes]) => {
    const expected = writeStore(file, mebibytes, attachmentBytes);
    const runs = ['streamsOfFile', 'streams'].map((scenario) => {
      const start = performance.now();
      const { bytes, mebibytes: peak } = runScenario([scenario, file]);
      if (bytes !== expected) throw new Error(`${name}: ${bytes} bytes arrived, not ${expected}`);
      return [judged(`${peak} MiB`, peak <= 200), `${((performance.now() - start) / 1000).toFixed(1)} s`];
    });
    return [name, `${Math.round(statSync(file).size / MIB)} MiB`, ...runs.flat()];
  });
  printTable(
    ['a PST through streams', 'size', 'peak from a file (at most 200)', 'time', 'peak from a stream', 'time'],
    rows,
  );
}
