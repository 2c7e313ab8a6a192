import { execFile, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { CONTENTS } from '../fixtures/contents.js';
import { concat, files, zip } from './support/build.js';
import { seeded } from './support/random.js';
import { fixture, fixturePath, saved } from './support/walk.js';

/** More entries than the servers allow, with much input still to come. */
const TOO_MANY = zip(Array.from({ length: 10_001 }, (_, index) => ({ name: `${index}/`, method: 0 })));
const FILLER = concat(Buffer.of(0xf1), seeded('examples').bytes(2_000_000));

async function run(example, args = [], env = {}) {
  const options = { env: { ...process.env, ...env }, timeout: 60_000 };
  return (await promisify(execFile)(process.execPath, [`examples/${example}`, ...args], options)).stdout;
}

async function serve(example) {
  const server = spawn(process.execPath, [`examples/${example}`], { env: { ...process.env, PORT: '0' } });
  onTestFinished(() => server.kill());
  const lines = createInterface(server.stdout)[Symbol.asyncIterator]();
  const nextLine = async () => (await lines.next()).value;
  return { PORT: (await nextLine()).split(' ')[1], nextLine };
}

test('the demo', async () => {
  expect(await run('demo.js')).toMatch(/^invoices\.zip\/archive\.tar\/a\.txt +text\/plain +700 bytes$.*^4 files$/ms);
});

test('an inbound server', async () => {
  const { PORT, nextLine } = await serve('inbound-server.js');
  const send = (...paths) => run('inbound-send.js', paths, { PORT });
  expect(await send(saved('many.zip', TOO_MANY), saved('filler', FILLER))).toMatch(/^552 .*maxParts/);
  expect(await send(fixturePath('prose.txt.xz'), fixturePath('aes128.zip'))).toMatch(/^250 /);
  expect([await nextLine(), await nextLine()]).toEqual([
    `prose.txt text/plain ${createHash('sha256').update(CONTENTS['prose.txt']).digest('hex')}`,
    'aes128.zip/a.txt text/plain ENCRYPTED',
  ]);
});

test('an HTTP upload', async () => {
  const { PORT } = await serve('upload-server.js');
  function upload(uploads) {
    const body = new FormData();
    for (const [name, bytes] of Object.entries(uploads)) body.append('file', new Blob([bytes]), name);
    return fetch(`http://127.0.0.1:${PORT}`, { method: 'POST', body });
  }
  const refusal = await upload({ 'many.zip': TOO_MANY, filler: FILLER });
  expect([refusal.status, await refusal.text()]).toEqual([413, expect.stringContaining('maxParts')]);
  expect(await (await upload({ 'März.tar.gz': fixture('tree.tar.gz') })).json()).toEqual([
    { path: 'März.tar/a.txt', type: 'text/plain', size: 700 },
    { path: 'März.tar/docs/b.pdf', type: 'application/pdf', size: 254 },
    { path: 'März.tar/docs/empty', type: 'application/octet-stream', size: 0 },
  ]);
});

test('a plugin', async () => {
  const entry = (path, content) => ({ request: { url: `https://example.com/${path}` }, response: { content } });
  const entries = [
    entry('get/a.zip', { text: zip(files({ 'a.csv': 'a,b' })).toString('base64'), encoding: 'base64' }),
    entry('film.mp4', { size: 999, mimeType: 'video/mp4' }),
  ];
  const input = zip(files({ 'visit.har': JSON.stringify({ log: { entries } }), 'cut.har': '{"log":' }));
  expect(await run('plugin.js', [saved('in.zip', input)])).toBe(
    'visit.har/get/a.zip/a.csv text/csv\nvisit.har/film.mp4 TRUNCATED\ncut.har DAMAGED\n',
  );
});

test('a guesser', async () => {
  const input = zip(files({ 'a.txt': "UNA:+.? 'UNB+UNOC:3+A+B'", 'b.txt': 'UNBELIEVABLE' }));
  expect(await run('guesser.js', [saved('in.zip', input)])).toBe('a.txt application/edifact\nb.txt text/plain\n');
});
