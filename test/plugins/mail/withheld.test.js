import { describe, expect, test } from 'vitest';
import { attachment, entity, latin1, mail, mailOf, quotedPrintable, textPart } from '../../support/build.js';
import { bodiesOf, partsOf } from '../../support/walk.js';

/** Only the first byte of the packets is judged: 0x85 opens a session key, and 0xa3 compressed data (RFC 9580). */
const armor = (first) =>
  `-----BEGIN PGP MESSAGE-----\r\nComment: x\r\n\r\n${Buffer.from([first, 1, 12, 3, 9, 9]).toString('base64')}\r\n=abcd\r\n-----END PGP MESSAGE-----`;
const SEALED = armor(0x85);

describe('content that is not in the mail', () => {
  test.each([
    ['a piece of a split mail', ['Content-Type: message/partial; number=2; id=a'], 'QUJD'],
    ['an external body', ['Content-Type: message/external-body; access-type=URL'], 'Content-Type: image/gif'],
    ['a deleted file', ['Content-Type: text/x-moz-deleted; name="Deleted: a.pdf"'], 'You deleted it.'],
    ['a detached file', ['Content-Type: application/pdf', 'X-Mozilla-External-Attachment-URL: file:///a.pdf'], 'Gone.'],
    [
      'a link to the cloud',
      ['Content-Type: text/html', 'X-Mozilla-Cloud-Part: cloudFile; url=https://example.com/a'],
      '<a>',
    ],
    ['a file that Apple Mail keeps apart', ['Content-Type: application/pdf', 'X-Apple-Content-Length: 900'], ''],
  ])('%s is flagged, with what stands for it', async (_, fields, body) => {
    const parts = await partsOf(mail([entity(fields, body)]));
    expect(parts.map((part) => [part.role, part.error?.code, `${part.body}`])).toEqual([
      ['attachment', 'UNSUPPORTED', body],
    ]);
  });

  test('a file that Apple Mail has put back is sound', async () => {
    expect(await bodiesOf(mail([entity(['X-Apple-Content-Length: 3'], 'abc')]))).toEqual(['abc']);
  });
});

describe('encrypted content, without a key', () => {
  const NOTE = `The figures:\r\n${SEALED}\r\nAnn`;
  const PROTECTED = '\x76\xe8\x04\x60\xc4\x11\xe3\x86\x01';

  test.each([
    [
      'an armored body',
      mailOf(entity(['Content-Transfer-Encoding: quoted-printable'], quotedPrintable(SEALED))),
      [SEALED, 'ENCRYPTED'],
    ],
    ['armor amid a body', mailOf(textPart(NOTE)), [NOTE, SEALED, 'ENCRYPTED']],
    ['armor that is only signed', mailOf(textPart(`Signed:\r\n${armor(0xa3)}`)), [`Signed:\r\n${armor(0xa3)}`]],
    [
      'PGP/MIME that Exchange has rewritten',
      mail([attachment('ATT1', 'Version: 1', 'application/pgp-encrypted'), attachment('ATT2', SEALED)]),
      ['Version: 1', SEALED, 'ENCRYPTED'],
    ],
    [
      'a message under rights management',
      mail([attachment('message.rpmsg', latin1(PROTECTED))]),
      [PROTECTED, 'ENCRYPTED'],
    ],
  ])('%s', async (_, input, bodies) => {
    expect(await bodiesOf(input)).toEqual(bodies);
  });
});
