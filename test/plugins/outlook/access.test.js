import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { files, zip } from '../../support/build.js';
import { LOCAL, olmMessage } from '../../support/olm.js';
import { msgFile, unicode } from '../../support/outlook.js';
import { WRITERS } from '../../support/outlook-items.js';
import { pst } from '../../support/pst/store.js';
import { collect, partsOf } from '../../support/walk.js';

const note = (name, ...properties) => ({
  properties: [[0x37, unicode(name)], ...properties],
  attachments: [msgFile('a.txt', name)],
});
const rows = (parts) => parts.map(({ id, path, error }) => [id, path, error?.code]);
const FILES = `${LOCAL}Inbox/com.microsoft.__Attachments/`;
const message = (name) => olmMessage({ Subject: name }, [{ Name: `${name}.txt`, URL: FILES + name }]);

test.each(Object.entries(WRITERS))('an attachment of a %s has its stated size', async (_, write) => {
  const attachments = [msgFile('a', 'alpha'), msgFile('b', 'b'.repeat(20_000))];
  expect((await partsOf(write({ attachments }))).map(({ statedSize }) => statedSize)).toEqual([5, 20_000]);
});

test.each([
  [
    'a PST with hidden items',
    pst({
      messages: [note('a'), note('b')],
      settings: [{}, note('c')],
      hiddenFolders: [{ name: 'Data', messages: [{}, note('d')] }],
    }),
  ],
  [
    'an .olm with broken, double and unclaimed members',
    zip(
      files({
        [`${LOCAL}Inbox/1.xml`]: message('a'),
        [`${LOCAL}Inbox/2.xml`]: message('b').slice(0, -3),
        [`${LOCAL}Inbox/3.xml`]: message('c').replace('</emails>', '') + message('d').replace(/^<emails[^>]*>/, ''),
        [`${LOCAL}Inbox/4.xml`]: message('e'),
        ...Object.fromEntries([...'abcdef'].map((name) => [FILES + name, name])),
      }),
    ),
  ],
])('%s resumes after each of its ids', async (_, input) => {
  const parts = await partsOf(input);
  expect(parts.length).toBeGreaterThan(3);
  for (const [index, { id }] of parts.entries())
    expect(rows(await partsOf(input, {}, { after: id }))).toEqual(rows(parts.slice(index + 1)));
});

// Reading the first message's value would pass the limit.
test('the messages before an id are not read', async () => {
  const store = pst({ messages: [note('a', [0x1035, unicode('x'.repeat(5000))]), note('b')] });
  const expander = new MimeExpander({ limits: { maxHeaderBytes: 1000 } });
  await expect(expander.part(store, '1.1')).rejects.toThrow('maxHeaderBytes');
  expect((await expander.part(store, '2.1')).text()).toBe('b');
});

test.each(['msg', 'pst'])('the body of a %s that is passed over is not read', async (format) => {
  const input = WRITERS[format](note('a', [0x1000, unicode('x'.repeat(100_000))]));
  const mails = (isWanted) =>
    collect(new MimeExpander({ limits: { maxPartBytes: 100_000 } }).mails(input, { select: () => isWanted }));
  await expect(mails(true)).rejects.toThrow('maxPartBytes');
  expect(await mails(false)).toEqual([]);
});
