import { gzipSync } from 'node:zlib';
import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { attachment, concat, entity, files, mail, textPart, zip } from '../support/build.js';
import { bytesOf, chunked, onlyPart, partsOf } from '../support/walk.js';

const ZIP = zip(files({ 'a.txt': 'alpha', 'b.txt.gz': gzipSync('beta') }));
const FORWARDED = concat('Subject: Inner\r\nFrom: inner@example.com\r\n', textPart('inner'));
const INPUT = mail([attachment('x.zip', ZIP), entity(['Content-Type: message/rfc822'], FORWARDED)]);
const ALL = [
  ['1', true, ZIP],
  ['1.1', false, Buffer.from('alpha')],
  ['1.2', true, gzipSync('beta')],
  ['1.2.1', false, Buffer.from('beta')],
  ['2', true, FORWARDED],
  ['2.1', false, Buffer.from('inner')],
];

test('each container inside the input arrives as it was sent, and then its children', async () => {
  for (const input of [INPUT, chunked(INPUT, 7)])
    expect((await partsOf(input, { containers: true })).map(({ id, isOpened, body }) => [id, isOpened, body])).toEqual(
      ALL,
    );
});

test('as streams too, read or not', async () => {
  const found = [];
  for await (const { id, isOpened, stream } of new MimeExpander({ containers: true }).streams(chunked(INPUT, 7)))
    if (id !== '1.2') found.push([id, isOpened, await bytesOf(stream)]);
  expect(found).toEqual(ALL.filter(([id]) => id !== '1.2'));
});

test('a list chooses the containers, and expects still keeps one shut', async () => {
  const idsWith = async (options) =>
    (await partsOf(INPUT, options)).map(({ id, isOpened }) => id + (isOpened ? '+' : ''));
  expect(await idsWith({ containers: ['message/rfc822'] })).toEqual(['1.1', '1.2.1', '2+', '2.1']);
  expect(await idsWith({ containers: true, expects: ['application/zip'] })).toEqual(['1', '2+', '2.1']);
});

test('bytes count once toward the limits', async () => {
  const member = Buffer.alloc(100_000, 'a');
  const input = mail([attachment('x.zip', zip([{ name: 'a', content: member, method: 0 }]))]);
  const limits = { maxTotalBytes: 201_000 };
  expect(await partsOf(chunked(input, 4096), { containers: true, limits })).toHaveLength(2);
  await expect(partsOf(input, { containers: true, limits: { maxTotalBytes: 199_000 } })).rejects.toMatchObject({
    code: 'LIMIT',
  });
});

test('a container that cannot be opened arrives once, flagged', async () => {
  const cut = gzipSync('beta').subarray(0, 6);
  const { body, error, isOpened } = await onlyPart(mail([attachment('b.gz', cut)]), { containers: true });
  expect([body, error.code, isOpened]).toEqual([cut, 'TRUNCATED', false]);
});

test.each([{ containers: true }, { depth: 1 }, { expects: [({ envelope }) => envelope?.subject === 'Inner'] }])(
  'a forwarded mail has its own envelope under %j',
  async (options) => {
    const part = (await partsOf(chunked(INPUT, 7), options)).find(({ id }) => id === '2');
    expect([part.envelope.subject, part.message.subject, part.body]).toEqual(['Inner', 'Sample', FORWARDED]);
  },
);

test('an opened mail has its envelope as a parent, and other parts have none', async () => {
  const parts = await partsOf(INPUT);
  expect(parts.map(({ envelope, parent }) => [envelope, parent.envelope?.subject])).toEqual([
    [undefined, undefined],
    [undefined, undefined],
    [undefined, 'Inner'],
  ]);
});

test('an emlx file has the envelope of its mail, opened or not', async () => {
  const input = zip(files({ '1.emlx': concat(`${FORWARDED.length}\n`, FORWARDED) }));
  for (const options of [{ depth: 1 }, { containers: true }])
    expect((await partsOf(input, options))[0].envelope.subject).toBe('Inner');
  expect((await onlyPart(input)).parent.parent.envelope.subject).toBe('Inner');
});

test('what a system adds beside files is a sidecar', async () => {
  const names = ['a.txt', '._a.txt', '__MACOSX/b.txt', 'docs/.DS_Store', 'Thumbs.db', 'my._a'];
  const parts = await partsOf(zip(names.map((name) => ({ name, content: 'x' }))));
  expect(parts.map(({ role }) => role)).toEqual([
    'attachment',
    'sidecar',
    'sidecar',
    'sidecar',
    'sidecar',
    'attachment',
  ]);
});
