import * as openpgp from 'openpgp';
import { expect, test } from 'vitest';
import { attachment, concat, mail, mailOf, textPart } from '../../support/build.js';
import { byRsa, enveloped, identity, p7m } from '../../support/cms.js';
import { hostile } from '../../support/hostile/encryption.js';
import { pgpEncrypted, pgpKey, pgpMime } from '../../support/openpgp.js';
import { partsOf, textsOf } from '../../support/walk.js';

const limits = { maxWork: 40_000 };
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

test.each(Object.keys(hostile))('%s are charged to maxWork', async (name) => {
  const { input, options } = await hostile[name](0.01);
  await expect(partsOf(input, { ...options, limits })).rejects.toThrow(/limits\.maxWork/);
});

test("a message under Argon2 with the standard's 64 MiB and three passes opens by default", async () => {
  const s2kArgon2Params = { passes: 3, parallelism: 4, memoryExponent: 16 };
  const data = await pgpEncrypted('alpha', 'secret', {
    config: { s2kType: openpgp.enums.s2k.argon2, s2kArgon2Params },
  });
  expect(await textsOf(data, { passwords: ['secret'] })).toEqual(['alpha']);
});

test('a mailbox of encrypted mails passes a limit that its guesses alone would not', async () => {
  const [smime, pgp] = [identity('rsa'), await pgpKey()];
  const mails = await times(60, async (index) =>
    index % 2
      ? mailOf(p7m(enveloped(textPart(`mail ${index}`), [byRsa(smime)])))
      : pgpMime(await pgpEncrypted(textPart(`mail ${index}`), pgp)),
  );
  const mailbox = concat(
    mails.flatMap((each) => ['From ann@example.org Mon Jan  5 10:00:00 2026\n', each, '\r\n\r\n']),
  );
  const texts = await textsOf(mailbox, { keys: [smime.pem, pgp.privateKey], limits });
  expect(texts.filter((text) => text !== 'Version: 1')).toEqual(await times(60, (index) => `mail ${index}`));
});

test('the password that opened one message is tried first on the next', async () => {
  const config = { s2kIterationCountByte: 160 };
  const files = await times(30, async (index) => attachment(`${index}.asc`, await pgpEncrypted('a', 'f', { config })));
  expect(await textsOf(mail(files), { passwords: [...'abcdef'], limits })).toEqual(Array(30).fill('a'));
});

test('the fifth password of a message opens it', async () => {
  const passwords = ['a', 'b', 'c', 'd', 'e'];
  const data = await pgpEncrypted('alpha', 'a', { passwords });
  expect(await textsOf(mail([attachment('a.txt.asc', data)]), { passwords: ['e'] })).toEqual(['alpha']);
});
