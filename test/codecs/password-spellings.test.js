import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { concat, zip } from '../support/build.js';
import { onlyPart } from '../support/walk.js';

/** A zip of one stored member under ZipCrypto (APPNOTE, section 6.1). */
function locked(content, password) {
  const step = (crc, byte) => ~crc32(Buffer.of(byte), ~crc >>> 0);
  const keys = [0x12345678, 0x23456789, 0x34567890];
  function update(byte) {
    keys[0] = step(keys[0], byte);
    keys[1] = Math.imul(keys[1] + (keys[0] & 0xff), 134775813) + 1;
    keys[2] = step(keys[2], keys[1] >>> 24);
  }
  password.forEach(update);
  const packed = concat(Buffer.alloc(11), Buffer.of(crc32(content) >>> 24), content).map((byte) => {
    const seed = (keys[2] | 2) & 0xffff;
    update(byte);
    return byte ^ (Math.imul(seed, seed ^ 1) >>> 8);
  });
  return zip([{ name: 'a.txt', content, packed, method: 0, flags: 1 }]);
}

// The bytes are those of Python's codecs.
test.each([
  ['Grüße', 'utf-8', '4772c3bcc39f65'],
  ['Grüße', 'cp850', '477281e165'],
  ['hasło', 'cp852', '686173886f'],
  ['hasło', 'cp1250', '686173b36f'],
  ['şifre', 'cp857', '9f69667265'],
  ['slaptažodis', 'cp775', '736c61707461d86f646973'],
  ['пароль', 'cp866', 'afa0e0aeabec'],
  ['пароль', 'koi8-r', 'd0c1d2cfccd8'],
  ['κωδικός', 'cp737', 'a1e09ba0a1e6aa'],
  ['סיסמה', 'cp862', '9189918e84'],
  ['سر', 'cp720', 'aba9'],
  ['รหัส', 'cp874', 'c3cbd1ca'],
  ['暗号', 'cp932', '88c38d86'],
  ['密码', 'gbk', 'c3dcc2eb'],
  ['密碼', 'big5', 'b14bbd58'],
  ['암호', 'cp949', 'becfc8a3'],
  ['mật', 'cp1258', '6de2f274'],
])('the password %s opens a zip that has it in %s', async (password, _, bytes) => {
  const part = await onlyPart(locked('secret text', Buffer.from(bytes, 'hex')), { passwords: [password] });
  expect([part.error, `${part.body}`]).toEqual([undefined, 'secret text']);
});

test('a letter that a code page lacks is not tried as a question mark', async () => {
  const { error } = await onlyPart(locked('secret text', Buffer.from('??')), { passwords: ['密码'] });
  expect(error.code).toBe('ENCRYPTED');
});
