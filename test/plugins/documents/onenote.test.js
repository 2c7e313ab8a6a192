import { describe, expect, test } from 'vitest';
import { files, latin1 } from '../../support/build.js';
import { desktopSection, packagedSection } from '../../support/onenote.js';
import { seeded } from '../../support/random.js';
import { searched } from '../../support/searching.js';
import { changed } from '../../support/walk.js';

const PICTURE = { content: latin1('\x89PNG\r\n\x1a\n') };
const TWO = files({ 'ä.txt': 'alpha', 'b.txt': 'beta' });
const [A, B] = [
  ['ä.txt', 'alpha'],
  ['b.txt', 'beta'],
];
const fault = (code) => ['document', '', code];

describe.each([
  ['a desktop section', desktopSection],
  ['a section from OneDrive', packagedSection],
])('%s', (_, sectionOf) => {
  test('gives its files and not its pictures, whatever it is called', async () => {
    for (const name of ['notes.one', 'notes.pdf', 'notes'])
      expect(await searched(sectionOf([TWO[0], PICTURE, TWO[1]]), {}, name)).toEqual(['whole', A, B]);
  });

  test('with only pictures is one unflagged part', async () => {
    expect(await searched(sectionOf([PICTURE]))).toEqual(['whole']);
  });

  test('gives a large file', async () => {
    const content = seeded('onenote').text(300_000);
    expect(await searched(sectionOf([{ name: 'a.txt', content }]))).toEqual(['whole', ['a.txt', content]]);
  });

  test('with a password gives no ciphertext', async () => {
    expect(await searched(sectionOf(TWO, { isLocked: true }))).toEqual(['whole ENCRYPTED']);
  });

  test('is flagged if it lacks a file that it shows', async () => {
    expect(await searched(sectionOf([{ name: 'gone.txt' }, TWO[1]]))).toEqual(['whole', B, fault('DAMAGED')]);
  });

  test('gives a file whose name cannot be read', async () => {
    const bytes = sectionOf(TWO.slice(1));
    const nameLengthAt = bytes.indexOf('b.txt', 0, 'utf16le') - 4;
    expect(await searched(changed(bytes, nameLengthAt + 2))).toEqual([
      'whole',
      ['part-1.txt', 'beta'],
      fault('DAMAGED'),
    ]);
  });

  test('that is cut inside a file gives its start, flagged once', async () => {
    const bytes = sectionOf(files({ 'a.txt': 'alpha and omega' }));
    expect(await searched(bytes.subarray(0, bytes.indexOf('omega') + 2))).toEqual([
      'whole',
      [expect.any(String), 'alpha and om', 'TRUNCATED'],
    ]);
  });
});

test('the files of a desktop section are rescued when its lists are damaged', async () => {
  const bytes = desktopSection(TWO);
  expect(await searched(changed(bytes, bytes.readUInt32LE(172)))).toEqual([
    'whole',
    ['part-1.txt', 'alpha'],
    ['part-2.txt', 'beta'],
    fault('DAMAGED'),
  ]);
});
