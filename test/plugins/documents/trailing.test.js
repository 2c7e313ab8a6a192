import { crc32 } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { CATALOG } from '../../../fixtures/catalog.js';
import { concat, fields, latin1, pdf, zip } from '../../support/build.js';
import { seeded } from '../../support/random.js';
import { A, B } from '../../support/samples.js';
import { expected, fixture, listing, onlyPart, partsOf } from '../../support/walk.js';
import { layOut, member } from '../../support/zip-layout.js';

const documents = true;
const PICTURE = latin1('\xff\xd8\xff\xe0\0\x10JFIF\0\x01\x01\0\0\x01\0\x01\0\0\xff\xd9');
/** It has every signature among its constants, as a program that opens archives does. */
const PROGRAM = concat(
  latin1(`${'MZ'.padEnd(60, '\0')}@\0\0\0PE\0\0`),
  ['PK\x03\x04', 'PK\x05\x06', '7z\xbc\xaf\x27\x1c', 'Rar!\x1a\x07\0', 'Rar!\x1a\x07\x01\0', 'MSCF\0\0\0\0'].map(
    (mark) => concat(latin1(mark), seeded(mark).bytes(300)),
  ),
);
const CERTIFICATE = seeded('certificate').bytes(900);

/** The name, content and any error's code of each file after the whole one. */
async function filesAfter(input) {
  const [whole, ...rest] = await partsOf(input, { documents });
  expect(whole.body).toEqual(input);
  return rest.map(({ originalName, body, error }) => [
    originalName,
    body.toString('latin1'),
    ...(error ? [error.code] : []),
  ]);
}

describe('an archive that trails', () => {
  test.each([
    ['a picture', PICTURE],
    ['a program', PROGRAM],
    ['a script', latin1(`#!/bin/sh\n${'# words\n'.repeat(9000)}`)],
  ])('%s is opened only on request', async (_, carrier) => {
    const input = concat(carrier, zip([A]));
    expect(await filesAfter(input)).toEqual([['a.txt', 'alpha']]);
    expect((await onlyPart(input)).error).toBeUndefined();
  });

  const archives = Object.keys(CATALOG).filter((name) => /\.(7z|rar|cab)$/.test(name) && !CATALOG[name].passwords);
  test.each(archives)('%s in a signed program', async (name) => {
    expect(await filesAfter(concat(PROGRAM, fixture(name), CERTIFICATE))).toEqual(expected(CATALOG[name].leaves));
  });

  test('a zip whose offsets count from the start of the program', async () => {
    const input = layOut({ prefix: PROGRAM, base: PROGRAM.length, members: [member('a.txt', 'alpha')] });
    expect(await filesAfter(input)).toEqual([['a.txt', 'alpha']]);
  });

  test('two of them are both opened, and a zip inside one arrives once', async () => {
    const outer = zip([{ name: 'in.zip', content: zip([A]), method: 0 }]);
    expect(await filesAfter(concat(PICTURE, outer, 'between', zip([B])))).toEqual(
      expected({ 'a.txt': 'alpha', 'b.txt': 'beta' }),
    );
  });

  test('a cut one is flagged', async () => {
    const rows = await filesAfter(concat(PICTURE, zip([A]).subarray(0, -30)));
    expect(rows).toEqual([
      ['a.txt', 'alpha'],
      [undefined, '', 'TRUNCATED'],
    ]);
  });

  test("a PDF is opened, but an archive in a PDF's stream is not this plugin's", async () => {
    const rows = await filesAfter(concat(pdf(zip([B])), 'junk', zip([A]), 'junk'));
    expect(rows.filter(([name]) => name)).toEqual([['a.txt', 'alpha']]);
  });

  test('a 7z that states more than there is stays inside the file', async () => {
    const sizes = fields(8, 2 ** 60, 8, 5, 4, 0);
    const rows = await filesAfter(concat(PICTURE, latin1('7z\xbc\xaf\x27\x1c\0\x04'), fields(4, crc32(sizes)), sizes));
    expect(rows.map(([, body, code]) => [body.length, code])).toEqual([
      [32, expect.stringMatching(/TRUNCATED|DAMAGED/)],
    ]);
  });
});

test('a program that only has the signatures is one sound part', async () => {
  expect(await listing(PROGRAM, { documents }, { filename: 'a.exe' })).toEqual(expected({ 'a.exe': PROGRAM }));
});
