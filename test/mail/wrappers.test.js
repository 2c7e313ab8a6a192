import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { attachment, entity, mailOf } from '../support/build.js';
import { binary, msg, tnef, unicode } from '../support/outlook.js';
import { runNode } from '../support/walk.js';
import { converted, DATA_URL, GIF, html, of, picture, plain, read } from './support.js';

const FILE = attachment('a.bin', 'bytes');
const signed = (part) =>
  of('signed; protocol="application/pgp-signature"', part, entity(['Content-Type: application/pgp-signature'], 'x'));

describe('Outlook and MIME share one model', () => {
  test('the HTML of a winmail.dat is the other form of the text before it', async () => {
    const winmail = attachment(
      'winmail.dat',
      tnef({ properties: [[0x1013, binary('<p>rich')]] }),
      'application/ms-tnef',
    );
    const mail = await read(of('mixed', plain('plain'), winmail, plain('foot')));
    expect([mail.text, mail.html]).toEqual(['plain\nfoot', `<p>rich\n${converted('foot')}`]);
  });

  test('a picture of a .msg is shown by its location', async () => {
    const properties = [
      [0x3707, unicode('a.gif')],
      [0x3713, unicode('http://example.org/a.gif')],
      [0x3701, binary(GIF)],
    ];
    const input = msg({
      properties: [[0x1013, binary('<img src="http://example.org/a.gif">')]],
      attachments: [{ properties }],
    });
    expect((await new MimeExpander().mail(input)).htmlWithImages()).toBe(`<img src="${DATA_URL}">`);
  });
});

describe('a mail has the signatures that cover all of it', () => {
  test.each([
    ['its text and its file', signed(of('mixed', plain('a'), FILE)), 1],
    ['twice', signed(signed(plain('a'))), 2],
    ['the outer of two', signed(of('mixed', signed(plain('a')), FILE)), 1],
    ['a file beside it', of('mixed', signed(plain('a')), FILE), 0],
    ['a footer beside it', of('mixed', signed(plain('a')), plain('b')), 0],
    ['an alternative beside it', of('alternative', signed(plain('a')), html('b')), 0],
    ['a picture beside it', of('related', signed(html('<img src=cid:a>')), picture('Content-ID: <a>')), 0],
    ['two parts under one each', of('mixed', signed(plain('a')), signed(plain('b'))), 0],
  ])('%s', async (_, body, count) => {
    const { signatures, parts } = await read(body, { signatures: true });
    expect([parts[0].signatures.length > 0, signatures.length]).toEqual([true, count]);
    expect((await read(body)).signatures).toEqual([]);
  });

  test("Outlook's unsigned copy of the body is not given as signed", async () => {
    const properties = [
      [0x370e, unicode('multipart/signed')],
      [0x3701, binary(signed(plain('signed')))],
    ];
    const own = [
      [0x1a, unicode('IPM.Note.SMIME.MultipartSigned')],
      [0x1000, unicode('forged')],
    ];
    const mail = await new MimeExpander({ signatures: true }).mail(
      msg({ properties: own, attachments: [{ properties }] }),
    );
    expect([mail.text, mail.signatures.length]).toEqual(['signed', 1]);
  });
});

test('a mail that is kept does not keep its walk', () => {
  const input = mailOf(of('related', html('<img src=cid:a>'), picture('Content-ID: <a>'))).toString();
  const code = `
    import { MimeExpander } from 'mime-expander';
    let passwords = () => [];
    const held = new WeakRef(passwords);
    const mail = await new MimeExpander().mail(${JSON.stringify(input)}, { passwords });
    passwords = undefined;
    await new Promise((resolve) => setTimeout(resolve));
    gc();
    console.log(held.deref(), mail.inline.length);`;
  expect(runNode(['--expose-gc', '--input-type=module', '-e', code], { env: { NO_COLOR: '1' } }).stdout).toBe(
    'undefined 1\n',
  );
});
