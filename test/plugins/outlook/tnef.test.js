import { describe, expect, test } from 'vitest';
import { attachment, latin1, mail } from '../../support/build.js';
import { ansi, binary, COMPRESSED_RTF, integer, RTF, tnef, unicode } from '../../support/outlook.js';
import { changed, listing, onlyPart, partsOf, textsOf } from '../../support/walk.js';

const BODIES = [
  [0x1000, ansi(latin1('\xe4\xe0'))],
  [0x1013, binary(latin1('<p>\xc4\xc1'))],
  [0x3fde, integer(20866)],
  [0x1009, binary(COMPRESSED_RTF)],
];

describe('TNEF', () => {
  test('gives each form of the body, and belongs to the mail around it', async () => {
    const parts = await partsOf(
      mail([attachment('winmail.dat', tnef({ codePage: 1251, properties: BODIES }), 'application/ms-tnef')]),
    );
    expect(parts.map((part) => [part.type, part.text(), part.message.subject])).toEqual([
      ['text/plain', 'да', 'Sample'],
      ['text/html', '<p>да', 'Sample'],
      ['application/rtf', RTF, 'Sample'],
    ]);
  });

  test('names are in its code page, and an embedded message has its own envelope', async () => {
    const embedded = tnef({
      codePage: 1251,
      properties: [[0x37, unicode('Inner')]],
      attachments: [{ title: latin1('\xe4\xe0.txt'), data: '' }],
    });
    const part = await onlyPart(mail([attachment('winmail.dat', tnef({ attachments: [{ embedded }] }))]));
    expect([part.filename, part.message.subject]).toEqual(['да.txt', 'Inner']);
  });

  test('a bad sum flags its attachment', async () => {
    const input = tnef({
      attachments: [
        { title: 'a', data: 'alpha' },
        { title: 'b', data: 'beta' },
      ],
    });
    expect(await listing(changed(input, input.indexOf('alpha'), 0x20))).toEqual([
      ['a', 'Alpha', 'DAMAGED'],
      ['b', 'beta'],
    ]);
  });

  test('compressed RTF is checked', async () => {
    expect(await textsOf(tnef({ properties: [[0x1009, binary(changed(COMPRESSED_RTF, 22))]] }))).toEqual(['DAMAGED']);
  });
});
