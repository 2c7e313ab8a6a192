import { gzipSync } from 'node:zlib';
import { MimeExpander, Source } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { CATALOG } from '../../fixtures/catalog.js';
import { attachment, concat, files, mail, mbox, tar, textPart, zip } from '../support/build.js';
import { sampled } from '../support/exhaustive.js';
import { changed, chunked, collect, filesIn, fixture, partsOf, temporaryFolder } from '../support/walk.js';

const summary = (part) =>
  part && [part.id, part.path, part.type, part.role, part.isOpened, part.error?.code, part.body.toString('latin1')];
const isInside = (id, container) => container === '0' || id.startsWith(`${container}.`);
const ids = (parts) => parts.map(({ id }) => id);
const expander = new MimeExpander();

async function expectEveryIdToWork(bytes, options, info) {
  const reader = new MimeExpander(options);
  const parts = await collect(reader.parts(bytes, info));
  expect(parts.length).toBeGreaterThan(0);
  for (const part of parts.length > 6 ? sampled(parts) : parts) {
    const rest = parts.slice(parts.indexOf(part) + 1).filter(({ id }) => !isInside(id, part.id));
    expect(summary(await reader.part(chunked(bytes, 1021), part.id, info))).toEqual(summary(part));
    expect((await collect(reader.parts(bytes, { ...info, after: part.id }))).map(summary)).toEqual(rest.map(summary));
  }
}

describe('each id gives its part again, and resuming after it gives the rest', () => {
  test.each(Object.entries(CATALOG))('%s', (filename, { passwords, options }) =>
    expectEveryIdToWork(fixture(filename), { passwords, ...options }, { filename }),
  );

  const inner = zip(files({ 'a.txt': 'a', 'b.txt': 'b' }));
  const pieces = {
    'x.zip.001': inner.subarray(0, 50),
    'first.txt': '1',
    'x.zip.002': inner.subarray(50),
    'last.txt': '2',
  };

  test('among volumes, which come after their later siblings', async () => {
    expect(ids(await partsOf(tar(files(pieces))))).toEqual(['2', '4', '1.1.1', '1.1.2']);
    await expectEveryIdToWork(tar(files(pieces)));
    await expectEveryIdToWork(zip(files(pieces)));
    const twoSets = { ...pieces, 'y.zip.001': inner.subarray(0, 50), 'y.zip.002': inner.subarray(50) };
    await expectEveryIdToWork(tar(files(twoSets)), { containers: true });
  });

  test('with containers handed over too', () =>
    expectEveryIdToWork(mail([textPart('hello'), attachment('a.zip', inner), attachment('c.txt', 'c')]), {
      containers: true,
    }));

  test('with flagged parts', async () => {
    await expectEveryIdToWork(zip(files({ 'locked.zip': fixture('aes256.zip'), 'odd.gz': '\x1f', 'c.txt': 'c' })));
    await expectEveryIdToWork(mail([textPart('hello'), attachment('a.txt', 'a'.repeat(100))]).subarray(0, -50));
    const damaged = gzipSync(tar(files({ 'a.txt': 'a', 'b.txt': 'b' })));
    damaged[damaged.length - 6] ^= 1;
    await expectEveryIdToWork(damaged, { containers: true });
  });
});

describe('part', () => {
  const inner = zip(files({ 'a.txt': 'a' }));
  const input = mail([attachment('a.zip', inner), attachment('b.txt', 'b')]);

  test("gives a container whole, and the input for '0'", async () => {
    expect(await expander.part(input, '1')).toMatchObject({
      body: inner,
      path: 'a.zip',
      isOpened: false,
      error: undefined,
    });
    expect((await expander.part(chunked(input, 7), '0')).body).toEqual(input);
  });

  test.each(['3', '1.2', '2.1', '1.1.1'])('gives undefined for %s, which is not there', async (id) => {
    expect(await expander.part(input, id)).toBeUndefined();
  });

  test.each(['', '1.', '01', '0.1', '1..2', 'a', '1 ', 1, undefined])('refuses the id %j', async (id) => {
    await expect(expander.part(input, id)).rejects.toThrow(/^id must be/);
    if (id !== undefined) await expect(partsOf(input, {}, { after: id })).rejects.toThrow(/^after must be/);
  });

  test('opens no sibling', async () => {
    const asked = [];
    const passwords = ({ path }) => void asked.push(path) ?? [];
    const both = zip(files({ 'locked.zip': fixture('aes256.zip'), 'b.txt': 'b' }));
    expect((await expander.part(both, '2', { passwords })).text()).toBe('b');
    expect(asked).toEqual([]);
  });

  test('stops reading a stream once it has its part', async () => {
    const stream = chunked(tar(files({ 'a.txt': 'a', 'large.bin': Buffer.alloc(8 << 20, 1) })), 4096);
    let read = 0;
    async function* counted() {
      for await (const chunk of stream) {
        read += chunk.length;
        yield chunk;
      }
    }
    expect((await expander.part(counted(), '1')).text()).toBe('a');
    expect(read).toBeLessThan(2 << 20);
    expect(stream.destroyed).toBe(true);
  });
});

describe('select and after', () => {
  const input = zip(files({ 'a.txt': 'a', 'b.csv': 'b', 'c.txt': 'c', 'd.txt': 'd' }));
  const info = { after: '1', select: ({ type }) => type === 'text/plain' };
  const titled = (subject) =>
    concat(`Subject: ${subject}\r\n`, mail([textPart(subject), attachment('a.zip', fixture('aes256.zip'))]));
  const mailbox = mbox(['one', 'two', 'three'].map(titled));
  const subjects = async (given) => (await collect(expander.mails(mailbox, given))).map(({ subject }) => subject);

  test('work in every way of walking', async () => {
    const folder = temporaryFolder();
    await expander.extract(input, folder, info);
    expect(filesIn(folder)).toEqual({ 'c.txt': 'c', 'd.txt': 'd' });
    expect(await expander.walk(input, undefined, info)).toBe(2);
    expect(ids(await collect(expander.streams(input, info)))).toEqual(['3', '4']);
    expect((await partsOf(expander.pack(input, info))).map(({ path }) => path)).toEqual(['c.txt', 'd.txt']);
  });

  test('mails asks about each mail, and opens none that it passes over', async () => {
    const asked = [];
    const passwords = ({ id }) => void asked.push(id) ?? [];
    expect(await subjects({ passwords, select: ({ envelope }) => envelope.subject === 'two' })).toEqual(['two']);
    expect(asked).toEqual(['2.2']);
    expect((await expander.mail(mailbox, { select: ({ id }) => id === '3' })).subject).toBe('three');
  });

  test('mails resumes after the mail that holds the id', async () => {
    expect(await subjects({ after: '1' })).toEqual(['two', 'three']);
    expect(await subjects({ after: '2.1' })).toEqual(['three']);
    expect(await subjects({ after: '0' })).toEqual([]);
  });

  test('an id that is not there resumes after the container that would hold it', async () => {
    expect(ids(await partsOf(tar(files({ 'a.zip': input, 'e.txt': 'e' })), {}, { after: '1.9' }))).toEqual(['2']);
  });

  test('a fault is not lost by selecting', async () => {
    const select = () => false;
    const faults = async (bytes) => (await partsOf(bytes, {}, { select })).map(({ size, error }) => [size, error.code]);
    expect(await faults(mail([attachment('a.txt', 'a'.repeat(100))]).subarray(0, -50))).toEqual([[0, 'TRUNCATED']]);
    expect(await faults(changed(gzipSync('hello'), -6))).toEqual([[0, 'DAMAGED']]);
    await expect(collect(expander.mails(gzipSync(mailbox).subarray(0, -4), { select }))).rejects.toMatchObject({
      code: 'TRUNCATED',
    });
  });
});

test('Source.volumes joins the files of a split archive', async () => {
  const whole = zip(files({ 'a.txt': 'a', 'b.zip': zip(files({ 'c.txt': 'c' })) }));
  const source = Source.volumes([
    new File([whole.subarray(70)], 'x.zip.002'),
    new File([whole.subarray(0, 70)], 'x.zip.001'),
  ]);
  expect((await partsOf(source)).map(({ path }) => path)).toEqual(['a.txt', 'b.zip/c.txt']);
  expect((await partsOf(source, { depth: 2 })).map(({ path }) => path)).toEqual(['a.txt', 'b.zip']);
  expect(() => Source.volumes(['x.zip.001'])).toThrow(/^files must be/);
});

test('guessTypeOf takes any input', async () => {
  const bytes = zip(files({ 'a.txt': 'a' }));
  for (const input of [Source.from(bytes), new Blob([bytes]), chunked(bytes, 5)])
    expect(await expander.guessTypeOf(input)).toBe('application/zip');
});
