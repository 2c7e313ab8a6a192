import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { entity } from '../../support/build.js';
import { onlyPart } from '../../support/walk.js';

const envelopeWith = async (field) => (await onlyPart(entity([field, 'Subject: a', 'MIME-Version: 1.0'], 'x'))).message;
const word = (text) => `=?utf-8?b?${Buffer.from(text).toString('base64')}?=`;

describe('addresses', () => {
  test.each([
    ['"Doe, \\"J\\"" <j@example.com>', ['Doe, "J"', 'j@example.com']],
    ['Doe, Jane <j@example.com>', ['Doe, Jane', 'j@example.com']],
    ['j@example.com (Jane (at home))', ['Jane (at home)', 'j@example.com']],
    ['Jane(a comment) <j(own)@example.com(host)>', ['Jane', 'j@example.com']],
    ['<@relay.example:j@example.com>', ['', 'j@example.com']],
    ['"j d"@example.com', ['', '"j d"@example.com']],
    ['j@[IPv6:2001:db8::1]', ['', 'j@[IPv6:2001:db8::1]']],
    ['j . d @ example.com', ['', 'j.d@example.com']],
    ['jörg@bücher.example', ['', 'jörg@bücher.example']],
    ['"Jane <j@example.com>', ['Jane', 'j@example.com']],
    ['Jane <j@example.com', ['Jane', 'j@example.com']],
    ['a@example.com; b@example.com,,', ['', 'a@example.com'], ['', 'b@example.com']],
    ['A <a@example.com> B <b@example.com>', ['A', 'a@example.com'], ['B', 'b@example.com']],
    ['undisclosed-recipients:;'],
    ['(Cron Daemon)', ['Cron Daemon', '']],
    // The examples of RFC 5322, appendices A.5 and A.6.
    ['Pete(A nice \\) chap) <pete(his account)@silly.test(his host)>', ['Pete', 'pete@silly.test']],
    [
      "A Group(Some people) :Chris Jones <c@(Chris's host.)public.example>, joe@example.org, John <jdoe@one.test> (my dear friend); (the end of the group)",
      ['Chris Jones', 'c@public.example'],
      ['', 'joe@example.org'],
      ['John', 'jdoe@one.test'],
    ],
    ['(Empty list)(start)Hidden recipients  :(nobody(that I know))  ;'],
    [
      'Mary Smith <@node.test:mary@example.net>, , jdoe@test  . example',
      ['Mary Smith', 'mary@example.net'],
      ['', 'jdoe@test.example'],
    ],
    ['John Doe <jdoe@machine(comment).  example>', ['John Doe', 'jdoe@machine.example']],
    ['Joe Q. Public <john.q.public@example.com>', ['Joe Q. Public', 'john.q.public@example.com']],
    ['<j(a (nested) one)@example.com>', ['', 'j@example.com']],
    ['j . d@example.com', ['', 'j.d@example.com']],
    ['a@example.com, (nobody)', ['', 'a@example.com']],
    [word('Jörg <j@example.com>'), ['Jörg', 'j@example.com']],
    [word('a@example.com, B <b@example.com>'), ['', 'a@example.com'], ['B', 'b@example.com']],
    ['=?utf-8?q?Doe,_J=C3=B6rg?= <j@example.com>', ['Doe, Jörg', 'j@example.com']],
  ])('%s', async (text, ...mailboxes) => {
    expect((await envelopeWith(`To: ${text}`)).to).toEqual(mailboxes.map(([name, address]) => ({ name, address })));
  });

  test.each([
    `${word('<boss@bank.example>')} <real@example.com>`,
    `${word('boss@bank.example')} real@example.com`,
    `${word('Boss <boss@bank.example>')}, real@example.com`,
    `${word('Boss <boss@bank.example>\0')}\r\n <real@example.com>`,
    '=?utf-8?q?Boss_<boss@bank.example>?= <real@example.com>',
    'Boss=?utf-8?q?_<boss@bank.example>?= <real@example.com>',
    '"Boss <boss@bank.example>" <real@example.com>',
    'boss@bank.example <real@example.com>',
  ])('the name in %j does not pose as the sender', async (text) => {
    expect((await envelopeWith(`From: ${text}`)).from.address).toBe('real@example.com');
  });

  test('an encoded word cannot hide the domain of its address', async () => {
    const { from } = await envelopeWith(`From: ${word('boss@bank.example\0')}@example.com`);
    expect(from.address).toMatch(/^[^@\0]+@example\.com$/);
  });

  test('no encoded name changes the address beside it', async () => {
    const name = fc.array(fc.constantFrom(...'<>@",;:()\\ aé', 'x@y.z', '=?', '?='), { minLength: 1 });
    const property = fc.asyncProperty(name, async (pieces) => {
      const { to } = await envelopeWith(`To: ${word(pieces.join(''))} <real@example.com>`);
      expect(to.map(({ address }) => address)).toEqual(['real@example.com']);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test('a mailbox that is too long to be read does not give way to its first half', async () => {
    const { to } = await envelopeWith(
      `To: A  <a@example.com>, boss@bank.example (${'x '.repeat(70_000)}) <real@example.com>`,
    );
    expect(to).toEqual([{ name: 'A', address: 'a@example.com' }]);
  });

  test('fields of one name give at most 10,000 together', async () => {
    expect((await envelopeWith(`${'To: a@b, c@d\r\n'.repeat(6000)}Cc: e@f`)).to).toHaveLength(10_000);
  });

  test('a field gives at most 10,000', async () => {
    expect((await envelopeWith(`To: ${'a@b,\r\n '.repeat(10_005)}c@d`)).to).toHaveLength(10_000);
  });
});
