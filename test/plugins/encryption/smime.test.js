import { describe, expect, test } from 'vitest';
import { CONTENTS } from '../../../fixtures/contents.js';
import { base64, mailOf, multipart, textPart } from '../../support/build.js';
import { fixture, listing, onlyPart } from '../../support/walk.js';

describe('S/MIME and PGP', () => {
  test('signed data in bare base64', async () => {
    expect(await listing(base64(fixture('der.xml.p7m')), {}, { filename: 'a.xml.p7m' })).toEqual([
      ['a.xml', `${CONTENTS['report.xml']}`],
    ]);
  });

  test('signed content belongs to its mail', async () => {
    expect((await onlyPart(fixture('signed.eml'))).message.subject).toBe('Signed');
  });

  test('an encrypted payload arrives with its bytes', async () => {
    const payload = Buffer.from(`${fixture('encrypted.eml')}`.split('\n\n')[1], 'base64');
    expect(await listing(fixture('encrypted.eml'))).toEqual([['smime.p7m', payload.toString('latin1'), 'ENCRYPTED']]);
    const armored = '-----BEGIN PGP MESSAGE-----\r\n\r\nhQEMA\r\n-----END PGP MESSAGE-----';
    const pgp = mailOf(
      multipart(
        [textPart('Version: 1', 'application/pgp-encrypted'), textPart(armored, 'application/octet-stream')],
        'e',
        'encrypted',
      ),
    );
    expect((await listing(pgp)).map((row) => row.slice(1))).toEqual([['Version: 1'], [armored, 'ENCRYPTED']]);
  });
});
