import { describe, expect, test, vi } from 'vitest';
import { CONTENTS } from '../../../fixtures/contents.js';
import { attachment, mail, zip } from '../../support/build.js';
import { A } from '../../support/samples.js';
import { changed, codesOf, fixture, onlyPart, partsOf } from '../../support/walk.js';

describe('zip passwords', () => {
  test.each(['zipcrypto.zip', 'aes128.zip', 'aes256.zip'])('%s stays locked without the right one', async (name) => {
    for (const passwords of [undefined, ['hunter2']]) {
      const [part] = await partsOf(fixture(name), { passwords });
      expect([part.path, part.type, part.size, part.error.code]).toEqual(['a.txt', 'text/plain', 0, 'ENCRYPTED']);
      expect(JSON.stringify(part) + part.error.stack).not.toContain('hunter2');
    }
  });

  test('a function is asked once, and only about what is locked', async () => {
    const passwords = vi.fn(async () => ['secret']);
    const parts = await partsOf(
      mail([attachment('open.zip', zip([A])), attachment('locked.zip', fixture('zipcrypto.zip'))]),
      {},
      { passwords },
    );
    expect(parts.filter(({ error }) => error)).toEqual([]);
    expect(passwords.mock.calls.map(([locked]) => [locked.path, locked.message.subject])).toEqual([
      ['locked.zip', 'Sample'],
    ]);
  });

  test("that function's error passes through", async () => {
    const failure = new Error('vault is down');
    await expect(partsOf(fixture('aes128.zip'), { passwords: () => Promise.reject(failure) })).rejects.toBe(failure);
  });

  // About 8 of these pass the one-byte check.
  const wrong = Array.from({ length: 2000 }, (_, index) => `wrong ${index}`);
  test('a wrong one that passes the quick check does not stop the next', async () => {
    const [part] = await partsOf(fixture('zipcrypto.zip'), { passwords: [...wrong, 'secret'] });
    expect([part.error, part.body]).toEqual([undefined, CONTENTS['a.txt']]);
    expect((await codesOf(fixture('zipcrypto.zip'), { passwords: wrong }))[0]).toEqual([0, 'ENCRYPTED']);
  });

  test('AES is authenticated where 7-Zip decodes the member', async () => {
    const input = fixture('ppmd-aes.zip');
    const { error } = await onlyPart(changed(input, input.indexOf('PK\x01\x02') - 1), { passwords: ['secret'] });
    expect(error).toMatchObject({ code: 'DAMAGED', message: expect.stringContaining('authentication') });
  });

  test('AES is authenticated', async () => {
    const { error } = await onlyPart(changed(fixture('aes256.zip'), 200), { passwords: ['secret'] });
    expect(error).toMatchObject({ code: 'DAMAGED', message: expect.stringContaining('authentication') });
  });
});
