import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { concat, entity, files, mail, tar, zip } from '../support/build.js';
import { seeded } from '../support/random.js';
import { MAIL, TGZ } from '../support/samples.js';
import { chunked, onlyPart, partsOf } from '../support/walk.js';

describe('a part', () => {
  test('knows its place', async () => {
    const [, , part] = await partsOf(MAIL, {}, { filename: 'in.eml' });
    const chain = [];
    for (let info = part; info; info = info.parent)
      chain.push([info.id, info.depth, info.path, info.type, info.originalName]);
    expect(chain).toEqual([
      ['2.2.1.1', 4, 'bundle.zip/src.tar/a.txt', 'text/plain', 'a.txt'],
      ['2.2.1', 3, 'bundle.zip/src.tar', 'application/x-tar', undefined],
      ['2.2', 2, 'bundle.zip/src.tgz', 'application/gzip', 'src.tgz'],
      ['2', 1, 'bundle.zip', 'application/zip', 'bundle.zip'],
      ['0', 0, 'in.eml', 'message/rfc822', 'in.eml'],
    ]);
    expect([part.modified, part.message.subject, [...part.headers]]).toEqual([
      new Date('2026-01-06T08:30:00Z'),
      'Sample',
      [],
    ]);
  });

  const HEADERS = [
    'Content-Type: Text/CSV; charset="ISO-8859-2"',
    'Content-Disposition: Inline; filename=a.csv;\r\n modification-date="Tue, 6 Jan 2026 09:30:00 +0100"',
    'Content-ID: <logo@example.com>',
    'X-Note: one',
    'x-note: =?utf-8?q?tw=C3=B6?=',
  ];

  test('has its headers', async () => {
    const part = await onlyPart(mail([entity(HEADERS, Buffer.of(0xb3))]));
    expect(part).toMatchObject({
      declaredType: 'text/csv',
      charset: 'iso-8859-2',
      disposition: 'inline',
      contentId: 'logo@example.com',
      size: 1,
    });
    expect([part.text(), part.modified]).toEqual(['ł', new Date('2026-01-06T08:30:00Z')]);
    expect([part.headers.get('X-NOTE'), part.headers.getAll('x-note'), part.headers.get('none')]).toEqual([
      'one',
      ['one', 'twö'],
      undefined,
    ]);
    expect([...part.headers][1]).toEqual([
      'content-disposition',
      'Inline; filename=a.csv; modification-date="Tue, 6 Jan 2026 09:30:00 +0100"',
    ]);
    expect(part.headers.raw).toEqual(entity(HEADERS, ''));
  });

  test('is JSON without its body', async () => {
    const json = JSON.parse(JSON.stringify(await onlyPart(mail([entity(HEADERS, 'x')]))));
    expect(json).toMatchObject({
      id: '1',
      path: 'a.csv',
      size: 1,
      message: { subject: 'Sample', to: [{ name: '', address: 'inbox@example.org' }] },
    });
    expect(json).not.toHaveProperty('body');
  });

  test("a compressor's child takes its place and its name", async () => {
    const stored = concat(Buffer.of(0x1f, 0x8b, 8, 8, 0, 0, 0, 0, 0, 3), '../stored.txt\0', gzipSync('x').subarray(10));
    const pathOf = async (input, filename) => (await onlyPart(input, {}, { filename })).path;
    expect(await pathOf(TGZ, 'src.tgz')).toBe('a.txt');
    expect(await pathOf(stored, 'r.xml.GZ')).toBe('r.xml');
    expect(await pathOf(stored, 'r.xml')).toBe('r.xml');
    expect(await pathOf(stored)).toBe('stored.txt');
    expect(await pathOf(zip(files({ 'logs/r.xml.gz': stored })))).toBe('logs/r.xml');
  });

  test('a small one pins no large buffer of ours', async () => {
    const members = files({ 'small.txt': 'x'.repeat(5000), 'large.bin': seeded(1).bytes(500_000) });
    for (const input of [gzipSync(tar(members)), chunked(tar(members), 1 << 20)]) {
      expect((await partsOf(input))[0].body.buffer.byteLength).toBeLessThan(70_000);
    }
  });
});
