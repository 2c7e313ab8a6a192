import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { concat, entity, files, mbox, zip } from '../../support/build.js';
import { chunked, collect, onlyPart } from '../../support/walk.js';

const mailWith = (...fields) => entity(['From: a@example.com', 'Subject: a', 'MIME-Version: 1.0', ...fields], 'x\r\n');
const mailsOf = (input) => collect(new MimeExpander().mails(input));

describe('a mailbox', () => {
  test.each([
    [['Status: O'], []],
    [
      ['Status: RO', 'X-Status: AFTD'],
      ['seen', 'answered', 'flagged', 'draft', 'deleted'],
    ],
    [['Status: DELIVERED AFTER RETRY'], []],
    [['Status: RO', 'Status: O'], []],
    [['X-Mozilla-Status: 0007'], ['seen', 'answered', 'flagged']],
    [['X-Mozilla-Status: 0008', 'Status: RO'], ['deleted']],
    [
      ['X-Mozilla-Status: 1001', 'X-Mozilla-Status2: 00200000'],
      ['seen', 'deleted'],
    ],
    [['X-Gmail-Labels: Inbox,Opened,Starred'], ['seen', 'flagged']],
    [
      ['X-Gmail-Labels: Drafts,Trash,Unread', 'Status: RO'],
      ['draft', 'deleted'],
    ],
  ])('with %j has the flags %j', async (fields, flags) => {
    const input = mbox([mailWith(...fields), mailWith()]);
    for (const form of [input, chunked(input, 7)])
      expect((await mailsOf(form)).map((mail) => mail.flags)).toEqual([flags, []]);
  });

  test("gives Gmail's labels, also in a walk", async () => {
    const input = mbox([mailWith('X-Gmail-Labels: Inbox, "Clients,\r\n ""old""",=?UTF-8?Q?B=C3=BCro?=')]);
    const labels = ['Inbox', 'Clients, "old"', 'Büro'];
    expect([(await mailsOf(input))[0].labels, (await onlyPart(input)).message.labels]).toEqual([labels, labels]);
  });

  test.each([
    ['From - Tue Jan  6 09:30:00 2026', [], '2026-01-06T09:30:00Z'],
    ['From 1789@xxx Tue Jan 06 09:30:00 +0100 2026', [], '2026-01-06T08:30:00Z'],
    ['From - Tue Jan  6 09:30:00 2026', ['Received: by a; 5 Jan 2026 01:00:00 +0000'], '2026-01-05T01:00:00Z'],
    ['From MAILER-DAEMON Thu Jan  1 00:00:00 1970', [], undefined],
    ['\x01\x01\x01\x01\r\nFrom a@example.com Tue Jan  6 09:30:00 2026', [], '2026-01-06T09:30:00Z'],
  ])('with %j and %j says when the mail arrived', async (line, fields, time) => {
    const [mail] = await mailsOf(concat(line, '\r\n', mailWith(...fields)));
    expect(mail.received).toEqual(time && new Date(time));
  });

  test('marks no mail that is attached to one of its mails, and a lone mail has no marks', async () => {
    const marked = mailWith('Status: RO', 'X-Gmail-Labels: Starred');
    const [outer] = await mailsOf(mbox([entity(['From: b@example.com', 'Content-Type: message/rfc822'], marked)]));
    expect(outer.parts[0].message).toMatchObject({ subject: 'a', flags: undefined });
    expect(await new MimeExpander().mail(marked)).toMatchObject({ flags: [], labels: [] });
  });
});

describe('an emlx file', () => {
  function emlx(bits, mail = mailWith('Status: RO')) {
    const keys = `<key>date-received</key>\n\t<integer>1767688200</integer>\n\t<key>flags</key>\n\t<integer>${bits}</integer>`;
    return concat(
      `${mail.length}   \n`,
      mail,
      `<?xml version="1.0"?>\n<plist version="1.0"><dict>${keys}</dict></plist>\n`,
    );
  }

  test.each([
    [0, []],
    [2 ** 33 + 0b10101, ['seen', 'answered', 'flagged']],
    [0b1000010, ['draft', 'deleted']],
  ])('with the bits %i has the flags %j', async (bits, flags) => {
    const input = emlx(bits, concat(mailWith('Status: RO'), 'long\r\n'.repeat(50_000)));
    for (const form of [input, chunked(input, 999), zip(files({ '1.emlx': input }))])
      expect(await mailsOf(form)).toMatchObject([{ flags, received: new Date('2026-01-06T08:30:00Z'), errors: [] }]);
  });

  test('has them when it is handed over whole', async () => {
    for (const form of [emlx(1), chunked(emlx(1), 7)]) {
      const { envelope, body } = await onlyPart(form, { depth: 0 });
      expect([envelope.flags, body]).toEqual([['seen'], emlx(1)]);
    }
  });
});
