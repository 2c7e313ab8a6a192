import CFB from 'cfb';
import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { concat, fields } from '../../support/build.js';
import { ansi, binary, compoundFile, integer, msgFile, time, unicode } from '../../support/outlook.js';
import { pst } from '../../support/pst/store.js';
import { seeded } from '../../support/random.js';
import { collect, fixture, listing, onlyPart, partsOf } from '../../support/walk.js';

const subject = (text) => [0x0037, unicode(text)];
const note = (name, ...attachments) => ({ properties: [subject(name)], attachments });
const file = (name) => msgFile(`${name}.txt`, name);
const embedding = (name, embedded) => ({ properties: [[0x3001, unicode(name)]], embedded });
const recipient = (type, address) => [
  [0x0c15, integer(type)],
  [0x3003, unicode(address)],
];
const pathsOf = async (store) => (await partsOf(pst(store))).map(({ path }) => path);

describe.each(['ansi', 'unicode', 'large'])('the %s format', (format) => {
  test.each(['none', 'permute', 'cyclic'])('gives a file of several blocks under the encoding %s', async (encoding) => {
    const content = concat(seeded('blocks').bytes(70_000), seeded('blocks').text(70_000));
    const part = await onlyPart(pst({ format, encoding, messages: [note('One', msgFile('a.bin', content))] }));
    expect([part.path, part.error, part.body.equals(content)]).toEqual(['One.msg/a.bin', undefined, true]);
  });

  test('gives each of more messages than a page of its index lists', async () => {
    const names = Array.from({ length: 130 }, (_, index) => `n${index}`);
    const store = pst({ format, messages: names.map((name) => note(name, file(name))) });
    const mails = await collect(new MimeExpander().mails(store));
    expect(mails.map((mail) => [mail.subject, mail.attachments[0].text()])).toEqual(names.map((name) => [name, name]));
  });

  test('gives more attachments, recipients and properties than one block lists', async () => {
    const names = Array.from({ length: 520 }, (_, index) => `n${index}`);
    const message = {
      properties: [...names.map((_, index) => [0x0100 + index, integer(index)]), [0x1035, unicode('<a@example.com>')]],
      recipients: names.map((name) => recipient(1, `${name}@example.com`)),
      attachments: names.map(file),
    };
    const parts = await partsOf(pst({ format, messages: [message] }));
    expect(parts.map((part) => part.error ?? part.text())).toEqual(names);
    expect(parts[0].message.to.map(({ address }) => address)).toEqual(names.map((name) => `${name}@example.com`));
    expect(parts[0].message.messageId).toBe('<a@example.com>');
  });

  test('drops the mark before a subject', async () => {
    const part = await onlyPart(pst({ format, messages: [note('\x01\x05RE: Grüße', file('a'))] }));
    expect([part.message.subject, part.path]).toEqual(['RE: Grüße', 'RE_ Grüße.msg/a.txt']);
  });
});

test('a file whose blocks need two levels of lists arrives whole', async () => {
  const content = seeded('levels').bytes(1100 * 8176);
  const part = await onlyPart(pst({ messages: [note('One', msgFile('a.bin', content))] }));
  expect([part.error, part.body.equals(content)]).toEqual([undefined, true]);
});

test("an ANSI store's strings are in the code page of their message", async () => {
  const message = {
    properties: [[0x3ffd, integer(1251)]],
    attachments: [{ properties: [[0x3707, ansi(Buffer.of(0xf1, 0xf7, 0xb8, 0xf2))], file('a').properties[1]] }],
  };
  expect((await onlyPart(pst({ format: 'ansi', messages: [message] }))).filename).toBe('счёт');
});

test('a path has the folders that Outlook shows, and a name never adds one', async () => {
  const inner = { name: '../In/Out', messages: [note('a/b\\c', file('a')), { attachments: [file('b')] }] };
  expect(await pathsOf({ folders: [{ name: 'Inbox', folders: [inner] }] })).toEqual([
    'Inbox/.._In_Out/a_b_c.msg/a.txt',
    'Inbox/.._In_Out/message.msg/b.txt',
  ]);
});

test('a message whose folder is gone still arrives', async () => {
  const folders = [{ name: 'Lost', parent: 0x9992, messages: [note('One', file('a'))] }];
  expect(await pathsOf({ folders })).toEqual(['Lost/One.msg/a.txt']);
});

test('hidden items are given only if they hold something', async () => {
  const store = pst({
    settings: [note('View'), note('Form', file('a'))],
    hiddenFolders: [
      { name: 'Data', messages: [note('Busy'), { properties: [subject('Text'), [0x1000, unicode('b')]] }] },
    ],
    messages: [note('Empty')],
  });
  const mails = await collect(new MimeExpander().mails(store));
  expect(mails.map((mail) => mail.subject)).toEqual(['Empty', 'Form', 'Text']);
});

test('a message has its bodies, envelope and roles, and an embedded one has its own', async () => {
  const picture = {
    properties: [...msgFile('logo.gif', 'GIF89a\x01\0\x01\0').properties, [0x3712, unicode('logo@example.com')]],
  };
  const message = {
    properties: [
      subject('Outer'),
      [0x0039, time('2026-01-06T08:30:00Z')],
      [0x0c1f, unicode('from@example.com')],
      [0x1000, unicode('text')],
      [0x1013, binary('<img src="cid:logo@example.com">')],
    ],
    recipients: [recipient(1, 'to@example.com'), recipient(2, 'cc@example.com')],
    attachments: [picture, embedding('Inner', note('Inner', file('a')))],
  };
  const [mail, ...others] = await collect(new MimeExpander().mails(pst({ messages: [message] })));
  expect(others).toEqual([]);
  expect(mail).toMatchObject({
    text: 'text',
    date: new Date('2026-01-06T08:30:00Z'),
    from: { address: 'from@example.com' },
    to: [{ address: 'to@example.com' }],
    cc: [{ address: 'cc@example.com' }],
  });
  expect(mail.parts.map((part) => [part.role, part.message.subject])).toEqual([
    ['body', 'Outer'],
    ['body', 'Outer'],
    ['inline', 'Outer'],
    ['attachment', 'Inner'],
  ]);
});

test('an OLE object arrives as its compound file, and is a storage in a saved message', async () => {
  const object = compoundFile({ Workbook: 'cells' });
  const store = pst({ messages: [note('One', { object })] });
  expect((await onlyPart(store)).body).toEqual(object);
  const saved = CFB.parse((await onlyPart(store, { depth: 1 })).body);
  const { content } = CFB.find(saved, '/__attach_version1.0_#00000000/__substg1.0_3701000D/Workbook');
  expect(Buffer.from(content).toString()).toBe('cells');
});

test('an OLE object that is no compound file stays a file in a saved message', async () => {
  const saved = await onlyPart(pst({ messages: [note('One', { object: Buffer.from('bytes') })] }), { depth: 1 });
  expect([saved.error, (await onlyPart(saved.body)).text()]).toEqual([undefined, 'bytes']);
});

test('a store is known without its name, stays whole when expected, and is not seen in text', async () => {
  const type = 'application/vnd.ms-outlook-pst';
  expect((await onlyPart(fixture('large-pages.ost'), { expects: [type] })).type).toBe(type);
  const text = await onlyPart(Buffer.from('!BDN is how a store begins.'), {}, { filename: 'a.pst' });
  expect([text.type, text.error]).toEqual(['text/plain', undefined]);
});

describe('a message that is kept whole', () => {
  const streamsOf = async (store) => {
    const { FullPaths, FileIndex } = CFB.parse((await onlyPart(pst(store), { depth: 1 })).body);
    return Object.fromEntries(FullPaths.map((path, at) => [path.slice(11), Buffer.from(FileIndex[at].content ?? [])]));
  };

  test.each(['ansi-cyclic.pst', 'large-pages.ost'])('holds what its store gives, in %s', async (name) => {
    const facts = (parts) =>
      parts.map(({ originalName, body, message }) => [originalName, body, message.subject, message.to]);
    const saved = await partsOf(fixture(name), { depth: 1 });
    expect(saved.map(({ path, type, envelope }) => [path, type, envelope.subject])).toEqual([
      ['Inbox/2026/Notes.msg', 'application/vnd.ms-outlook', 'Notes'],
      ['Inbox/Invoices.msg', 'application/vnd.ms-outlook', 'Invoices'],
    ]);
    const reopened = await Promise.all(saved.map(({ body }) => partsOf(body)));
    expect(facts(reopened.flat())).toEqual(facts(await partsOf(fixture(name))));
  });

  test('is handed over and opened under containers', async () => {
    const rows = await listing(pst({ messages: [note('One', file('a'))] }), { containers: true });
    expect(rows.map(([path]) => path)).toEqual(['One.msg', 'One.msg/a.txt']);
  });

  test('keeps a list of strings as a stream for each', async () => {
    const list = concat(fields(4, 2, 4, 12, 4, 16), Buffer.from('abc', 'utf16le'));
    expect(await streamsOf({ messages: [{ properties: [[0x3a58, [0x101f, list]]] }] })).toMatchObject({
      '__substg1.0_3A58101F': fields(4, 6, 4, 4),
      '__substg1.0_3A58101F-00000000': Buffer.from('ab\0', 'utf16le'),
      '__substg1.0_3A58101F-00000001': Buffer.from('c\0', 'utf16le'),
    });
  });

  // The keys, kinds and buckets are those of the examples in [MS-OXMSG], section 3.2.
  test('keeps the names of the properties that it uses', async () => {
    const keywords = concat(fields(4, 16), Buffer.from('Keywords', 'utf16le'));
    const entries = fields(4, 1, 2, 6, 2, 0, 4, 0x811c, 2, 8, 2, 1, 4, 4, 2, 5, 2, 2);
    const names = [Buffer.alloc(32, 9), entries, concat(fields(4, 0), keywords)];
    const properties = [
      [0x8001, unicode('a')],
      [0x8002, unicode('b')],
    ];
    expect(await streamsOf({ names, messages: [{ properties }] })).toMatchObject({
      '__substg1.0_8000001F': Buffer.from('a', 'utf16le'),
      '__substg1.0_8001001F': Buffer.from('b', 'utf16le'),
      '__nameid_version1.0/__substg1.0_00030102': fields(4, 0x811c, 2, 8, 2, 0, 4, 0, 2, 5, 2, 1),
      '__nameid_version1.0/__substg1.0_00040102': keywords,
      '__nameid_version1.0/__substg1.0_101D0102': fields(4, 0x811c, 2, 8, 2, 0),
      '__nameid_version1.0/__substg1.0_10150102': fields(4, 0x2eda4d3b, 2, 5, 2, 1),
    });
  });
});
