// Which parts a multipart/signed covers, and which bytes are checked for them.
import { describe, expect, test } from 'vitest';
import {
  attachment,
  base64,
  concat,
  delimited,
  entity,
  latin1,
  mail,
  mailOf,
  multipart,
  textPart,
} from '../../support/build.js';
import { FILE, HELLO } from '../../support/samples.js';
import { certify, clearSigned, multipartSigned, signaturePart, signDetached } from '../../support/signing.js';
import { chunked, partsOf } from '../../support/walk.js';

const [ANN, KIT] = ['ann', 'kit'].map((name) => [certify(name)]);
const CAT = 'begin 644 cat.txt\r\n#0V%T\r\n`\r\nend\r\n';
const SIGNED = mailOf(clearSigned(multipart([HELLO, FILE], 'in'), ANN));
const rewritten = (input, from, to) => latin1(input.toString('latin1').replaceAll(from, to));

/** For each part, who has signed it, or the status of a signature that is not intact. */
async function signersOf(input, info = { filename: 'a.eml' }) {
  const read = async (source) =>
    (await partsOf(source, { signatures: true }, info)).map(({ signatures }) =>
      signatures.map(({ status, signer }) => (status === 'untrusted' ? signer.name : status)).join(),
    );
  const signers = await read(input);
  expect(await read(chunked(input, 997))).toEqual(signers);
  return signers;
}

describe('multipart/signed', () => {
  const signature = signaturePart(signDetached(HELLO, ANN));
  const bare = delimited([HELLO, signature], 's');

  test.each([
    ['a multipart, down to its last line break', SIGNED, ['ann', 'ann', '']],
    [
      'a multipart with no last line break',
      mailOf(clearSigned(multipart([HELLO], 'in').subarray(0, -2), ANN)),
      ['ann', ''],
    ],
    [
      'a multipart that is never closed',
      mailOf(clearSigned(multipart([HELLO], 'in').subarray(0, -10), ANN)),
      ['ann', ''],
    ],
    ['a part with no body', mailOf(clearSigned('Content-Type: text/plain\r\n', ANN)), ['ann', '']],
    [
      'a part of several megabytes',
      mailOf(clearSigned(attachment('a.bin', Buffer.alloc(2 << 20, 1)), ANN)),
      ['ann', ''],
    ],
    ['a mail that was saved with LF', rewritten(SIGNED, '\r\n', '\n'), ['ann', 'ann', '']],
    ['a mail that was saved with CR', rewritten(SIGNED, '\r\n', '\r'), ['ann', 'ann', '']],
    ['a mail that was saved as UTF-16', Buffer.from(`\ufeff${SIGNED}`, 'utf16le'), ['ann', 'ann', '']],
    [
      'a signed part inside another',
      mailOf(clearSigned(rewritten(clearSigned(HELLO, ANN), /(?<=--|boundary=)signed/g, 'inner'), KIT)),
      ['ann,kit', 'kit', ''],
    ],
    ['two signed parts side by side', mail([clearSigned(HELLO, ANN), clearSigned(FILE, KIT)]), ['ann', '', 'kit', '']],
    ['no part beside it', mail([HELLO, clearSigned(HELLO, ANN), FILE]), ['', 'ann', '', '']],
    ['no third part', mailOf(multipartSigned([HELLO, signature, FILE])), ['ann', '', '']],
    ['a file in its text', mailOf(clearSigned(textPart(CAT), ANN)), ['ann', 'ann', '']],
    [
      'a file in an epilogue inside it',
      mailOf(clearSigned(concat(multipart([HELLO], 'in'), CAT), ANN)),
      ['ann', '', 'ann'],
    ],
    ['no file in its own epilogue', concat(mailOf(clearSigned(HELLO, ANN)), CAT), ['ann', '', '']],
    [
      'its parts when it is encoded',
      mail([entity(['Content-Type: multipart/signed; boundary=s', 'Content-Transfer-Encoding: base64'], base64(bare))]),
      ['ann', ''],
    ],
  ])('covers %s', async (_, input, signers) => {
    expect(await signersOf(input)).toEqual(signers);
  });

  test('covers its parts with no mail around it', async () => {
    expect(await signersOf(bare, { contentType: 'multipart/signed; boundary=s' })).toEqual(['ann', '']);
  });

  test.each([
    ['a changed word', rewritten(SIGNED, 'hello', 'hallo'), ['broken', 'broken', '']],
    ['a changed header', rewritten(SIGNED, 'a.pdf', 'a.exe'), ['broken', 'broken', '']],
    [
      'a file added to the inner epilogue',
      rewritten(SIGNED, '--in--\r\n', `--in--\r\n${CAT}`),
      ['broken', 'broken', '', 'broken'],
    ],
    ['a part put before the signed one', mailOf(multipartSigned([FILE, HELLO, signature])), ['unchecked', '', '']],
    ['no signature', mailOf(multipartSigned([HELLO])), ['broken']],
    [
      'other line ends around it, which would turn its header into text',
      concat(
        `${mailOf('Content-Type: multipart/signed; boundary=s\r\n\r\n--s\r\n')}`.replaceAll('\n', ''),
        HELLO,
        `\r--s\r${signature}\r--s--\r`.replaceAll('\n', ''),
      ),
      ['broken', ''],
    ],
  ])('is not intact with %s', async (_, input, signers) => {
    expect(await signersOf(input)).toEqual(signers);
  });

  test('the option changes no id, path or byte', async () => {
    const rows = async (options) => (await partsOf(SIGNED, options)).map(({ id, path, body }) => [id, path, body]);
    expect(await rows({ signatures: true })).toEqual(await rows({}));
  });
});
