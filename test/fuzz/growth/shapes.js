// Sound files with places that can grow. `many` is a list and `text` some bytes; each has a name, and a list may have a
// largest count where its writer is slow. The writers keep lengths and checksums right, so the readers get all the way in.
import { gzipSync } from 'node:zlib';
import {
  attachment,
  concat,
  entity,
  fields,
  mailOf,
  mbox,
  multipart,
  paxHeader,
  quotedPrintable,
  tar,
  textPart,
  zip,
} from '../../support/build.js';
import { calendarWith, ublWith } from '../../support/documents.js';
import { lzh } from '../../support/lzh.js';
import { appleFile, binHex, macBinary } from '../../support/mac.js';
import { docx, odt, packageObject, ppt, pptObject, record } from '../../support/office.js';
import { LOCAL, olmMessage } from '../../support/olm.js';
import { desktopSection, packagedSection } from '../../support/onenote.js';
import {
  attribute,
  binary,
  integer,
  msg,
  msgFile,
  propertyList,
  storedRtf,
  tnef,
  unicode,
} from '../../support/outlook.js';
import { attaching, packedPdfOf, pdfOf, stream } from '../../support/pdf.js';
import { pst } from '../../support/pst/store.js';
import { rar4, rar5 } from '../../support/rar.js';
import { ar, cpio } from '../../support/unix-archives.js';

const GIF = Buffer.from('R0lGODlhAQABAAAAACwAAAAAAQABAAACAkQBADs=', 'base64');
const HTML =
  '<html><head><base href="http://example.com/a/"><style>p{background:url(cid:0@x)}/* c */</style></head><body>' +
  '<blockquote><p style="color:red">Caf&eacute; <a href="http://example.com/">link</a><br></p></blockquote>' +
  '<ul><li>one</li></ul><table><tr><td>a</td></tr></table><pre> b\n</pre><!-- c -->' +
  '<img src="cid:0@x" srcset="../0.gif 2x, b%20.gif"></body></html>';
const RTF =
  "{\\rtf1\\ansi\\ansicpg1252{\\fonttbl{\\f0\\fcharset204 A;}}\\f0 text \\'e4\\u228?{\\*\\x y}{\\b z}\\par\r\n}";
const RTF_HTML = '{\\rtf1\\ansi\\fromhtml1{\\*\\htmltag64 <img src="cid:0@x">}\\htmlrtf {a}\\htmlrtf0 b\\par\r\n}';
const FIELDS =
  'Received: from a (b) by c; Tue, 6 Jan 2026 09:30:00 +0100\r\nCc: G: "A, \\"a" (c) <a@b.c>, =?utf-8?q?=C3=A4?= <d@e>;\r\n' +
  'References: <a@b> (c) <d@e>\r\nX-Gmail-Labels: Inbox,"a, b"\r\nX-Failed-Recipients: a@b.c, d@e.f\r\n';
const DISPOSITION = 'Content-Disposition: attachment; filename*0*=utf-8\'\'%C3%A4; filename*1="a (1).txt"; size=1';
const STATUS =
  'Final-Recipient: rfc822; a@b.c\r\nAction: failed\r\nStatus: 5.1.1\r\nDiagnostic-Code: smtp; 550 no\r\n user\r\n\r\n';
const EIGHT_BIT = Buffer.from('\xd1\xf7\xe5\xf2 \xed\xe0 \xee\xef\xeb\xe0\xf2\xf3 ', 'latin1');
const PLIST = '<?xml version="1.0"?>\n<plist><dict><key>flags</key>\n<integer>1</integer></dict></plist>\n';
/** Members, attachments and the like that a slow writer can write in a second. */
const FEW = 800;

const stored = (members) => zip(members.map((member) => ({ ...member, method: 0 })));
const byName = (members, wrap = (content) => content) =>
  Object.fromEntries(members.map(({ name, content }, index) => [`${index} ${name}`, wrap(content)]));

/** Lengths of 16 bits cannot hold more than `longest`. */
const members = ({ many, text }, most = 60_000, longest = 30_000) => [
  { name: text('name', 'a b/c.d.txt').toString('latin1', 0, longest), content: 'x' },
  ...many('members', (index) => ({ name: `${index}.txt`, content: 'x' }), most),
  ...many('members of one name', () => ({ name: 'a.txt', content: 'x' }), most),
  ...many('folders', (index) => ({ name: `${index}/${index}/a`, content: '' }), most),
];

function outlookMessage({ many, text }, most, rich = RTF) {
  const words = (name, sample) => unicode(text(name, sample).toString('latin1'));
  const picture = (index) => ({ properties: [...msgFile('a.gif', GIF).properties, [0x3712, unicode(`${index}@x`)]] });
  const recipient = (index) => [
    [0x0c15, integer(1)],
    [0x3001, unicode(`N ${index}`)],
    [0x3003, unicode(`/O=A/CN=${index}`)],
  ];
  return {
    properties: [
      [0x0037, words('subject', 'Re: a/b. c')],
      [0x007d, words('header', FIELDS)],
      [0x0c1a, words('sender', 'Doe, "J" <j>')],
      [0x1039, words('references', '<a@b> (c) ')],
      [
        0x1009,
        storedRtf(
          text('RTF', rich)
            .toString('latin1')
            .replace(/[^\0-~]/g, '?'),
        ),
      ],
      ...(rich === RTF ? [[0x1013, binary(text('HTML', HTML))]] : []),
      ...many('properties', (index) => [0x4000 + index, integer(index)], 8000),
    ],
    recipients: many('recipients', recipient, most),
    attachments: [
      msgFile(text('file name', 'a b.c').toString('latin1'), 'x'),
      ...many('files', () => msgFile('a.txt', 'x'), most),
      ...many('pictures', picture, most),
      ...many('messages', () => ({ properties: [], embedded: { properties: [[0x1000, unicode('x')]] } }), most),
    ],
  };
}

function tnefOf(message) {
  const inner = ({ embedded, ...rest }) => ({ ...rest, embedded: embedded && tnef(embedded) });
  const { recipients } = message;
  const table = attribute(1, 0x69004, concat(fields(4, recipients.length), recipients.map(propertyList)));
  return concat(
    tnef({ properties: message.properties }),
    table,
    tnef({ attachments: message.attachments.map(inner) }).subarray(tnef({}).length),
  );
}

/** An item of that class, which gains a calendar or a card. */
const itemOf = (messageClass) => (growth) => {
  const { properties, ...rest } = outlookMessage(growth);
  const notes = unicode(growth.text('notes', 'a, b; \\ \xe4\r\n').toString());
  return tnefOf({ ...rest, properties: [[0x001a, unicode(messageClass)], [0x1000, notes], ...properties] });
};

const mimeMail = ({ many, text }) =>
  concat(
    text('header', FIELDS),
    concat('Comments: ', text('8-bit field', EIGHT_BIT), '\r\n'),
    mailOf(
      multipart([
        multipart(
          [
            textPart(text('flowed text', '> a \r\n> b\r\nc \r\n'), 'text/plain; format=flowed; delsp=yes'),
            ...many('alternatives', () => textPart('a')),
            multipart(
              [
                entity(
                  [`Content-Type: text/html`, concat('Content-Base: ', text('base', 'http://a/b/../c/'))],
                  concat(
                    text('HTML', HTML),
                    many('references', (index) => `<img src=${index}.gif>`),
                  ),
                ),
                ...many('pictures', (index) =>
                  entity(
                    ['Content-Type: image/gif', `Content-ID: <${index}@x>`, `Content-Location: ${index}.gif`],
                    GIF,
                  ),
                ),
              ],
              'r',
              'related',
            ),
          ],
          'a',
          'alternative',
        ),
        entity([text('parameters', DISPOSITION)], 'x'),
        entity(['Content-Transfer-Encoding: quoted-printable'], text('quoted-printable', quotedPrintable('ä = \nb '))),
        entity(
          ['Content-Type: a/b', 'Content-Transfer-Encoding: base64'],
          text('base64', 'QUJD\r\nQQ==\r\n-- \r\nfoot'),
        ),
        textPart(text('UTF-7', 'a+AOQ-b '), 'text/plain; charset=utf-7'),
        textPart(text('ISO 2022', 'a\x1b$B$"\x1b(B '), 'text/plain; charset=iso-2022-jp'),
        textPart(text('unlabelled text', EIGHT_BIT)),
        textPart(text('uuencode', 'a\r\nbegin 644 a.txt\r\n%86QP:&$`\r\n`\r\nend\r\n')),
        ...many('texts', () => textPart('hello world '.repeat(50))),
        ...many('HTML bodies', () => textPart('<p><img src="cid:0@x">', 'text/html')),
        ...many('8-bit names', (index) => entity([concat(`Content-Type: a/b; name="${index}`, EIGHT_BIT, '"')], 'x')),
        ...many('forwarded mails', () => textPart(mailOf(textPart('x')), 'message/rfc822')),
      ]),
    ),
  );

export const SHAPES = {
  'a.eml': mimeMail,
  'bounce.eml': ({ many, text }) =>
    concat(
      text('header', FIELDS),
      mailOf(
        multipart(
          [
            textPart(text('text', STATUS)),
            textPart(text('status', `Reporting-MTA: dns; a\r\n\r\n${STATUS}`), 'message/delivery-status'),
            ...many('reports', () => textPart(STATUS, 'message/delivery-status')),
            textPart(text('returned header', `Message-ID: <a@b>\r\n${FIELDS}`), 'text/rfc822-headers'),
          ],
          'b',
          'report; report-type=delivery-status',
        ),
      ),
    ),
  'a.mbox': ({ many, text }) =>
    mbox([
      concat(text('header', `${FIELDS}Content-Length: 9\r\n`), mailOf(textPart(text('text', 'From a\r\n>From b\r\n')))),
      ...many('mails', () => mailOf(textPart('x'))),
      ...many('unclosed mails', (index) => mailOf(textPart('--a\r\n', `multipart/mixed; boundary=${index}`))),
    ]),
  'a.emlx': ({ text }) => {
    const mail = concat(text('header', FIELDS), mailOf(textPart('x')));
    return concat(`${mail.length}\n`, mail, text('property list', PLIST));
  },
  'a.msg': (growth) => msg(outlookMessage(growth, FEW / 4)),
  'rich.msg': (growth) => msg(outlookMessage(growth, FEW / 4, RTF_HTML)),
  'a.tnef': (growth) => tnefOf(outlookMessage(growth)),
  'rich.tnef': (growth) => tnefOf(outlookMessage(growth, undefined, RTF_HTML)),
  'meeting.tnef': itemOf('IPM.Schedule.Meeting.Request'),
  'contact.tnef': itemOf('IPM.Contact'),
  'message.pst': (growth) => pst({ messages: [outlookMessage(growth, 4 * FEW)] }),
  'folders.pst': ({ many, text }) =>
    pst({
      messages: many(
        'messages',
        () => ({ properties: [[0x0037, unicode('a')]], attachments: [msgFile('a', 'x')] }),
        4 * FEW,
      ),
      folders: [
        { name: text('name', 'a/b c').toString('latin1'), messages: many('messages in a folder', () => ({}), 4 * FEW) },
        ...many('folders', () => ({ name: 'a', messages: [{}] }), 4 * FEW),
        many('levels', () => {}, FEW).reduce((inner) => ({ name: 'a', messages: [{}], folders: [inner] }), {
          name: 'a',
        }),
      ],
    }),
  'a.olm': ({ many, text }) => {
    const files = many('attachments', () => ({ Name: 'a.txt', URL: 'a' }));
    const fields = { Subject: 'a', ToAddresses: many('recipients', (index) => ['N', `${index}@b`]), HTMLBody: '<p>a' };
    return stored([
      { name: `${LOCAL}Inbox/m.xml`, content: text('XML', olmMessage({ Subject: 'a &', Body: 'b' })) },
      { name: `${LOCAL}Inbox/n.xml`, content: olmMessage(fields, files) },
      ...many('messages', (index) => ({ name: `${LOCAL}In/${index}.xml`, content: olmMessage({ Body: 'a' }) }), 60_000),
      { name: 'a', content: 'x' },
    ]);
  },
  'desktop.one': (growth) => desktopSection(members(growth, 4 * FEW)),
  'packaged.one': (growth) => packagedSection(members(growth, FEW / 4)),
  'a.zip': (growth) => stored(members(growth, 20_000)),
  'a.tar': (growth) => tar([...growth.many('pax headers', () => paxHeader({ path: 'a' })), ...members(growth)]),
  'a.cpio': (growth) => cpio([...members(growth), ...growth.many('links', () => ({ name: 'a', inode: 1, links: 9 }))]),
  'a.ar': (growth) => ar(members(growth).map(({ name, content }) => ({ name: name.slice(0, 15), content }))),
  'a.lzh': (growth) => lzh(members(growth, 20_000, 200)),
  'old.rar': (growth) => rar4(members(growth, 20_000)),
  'new.rar': (growth) => rar5(members(growth, 20_000)),
  'members.gz': ({ many }) =>
    concat(
      many('members', () => gzipSync('x')),
      many('empty members', () => gzipSync('')),
    ),
  'a.as': ({ many, text }) =>
    appleFile([
      [3, text('name', 'a/b.txt')],
      ...many('data forks', () => [1, Buffer.from('x')], 20_000),
      ...many('resource forks', () => [2, Buffer.from('x')], 20_000),
      ...many('comments', () => [4, Buffer.from('x')], 20_000),
    ]),
  'a.bin': ({ text }) => macBinary({ name: 'a', data: text('data', 'a b\n'), resources: text('resources', '\0\x01') }),
  'a.hqx': ({ many, text }) =>
    concat(
      text('text', 'Read (me): a\n'),
      binHex({ name: 'a', data: text('data', Buffer.of(0x90, 1, 2)) }),
      many('files', () => binHex({ name: 'a', data: 'x' })),
    ),
  'a.pdf': (growth) => pdfOf(attaching(byName(members(growth), stream))),
  'packed.pdf': (growth) => packedPdfOf(attaching(byName(members(growth), stream)), stream),
  'a.docx': ({ many }) => {
    const names = many('objects', (index) => `embeddings/${index}.txt`, 20_000);
    return docx(
      Object.fromEntries(names.map((name) => [`word/${name}`, 'x'])),
      Object.fromEntries(names.map((name) => [name, 'package'])),
    );
  },
  'a.odt': ({ many }) => odt(Object.fromEntries(many('objects', (index) => [`Object ${index}`, 'x'], 20_000))),
  'a.ppt': ({ many }) => {
    const object = pptObject(packageObject('a.txt', 'x'));
    return ppt(concat(many('objects', () => object)), concat(many('records', () => record(0x3e8, ''))));
  },
  'invoice.xml': (growth) => concat(ublWith(byName(members(growth)))),
  'a.ics': (growth) => concat(calendarWith(byName(members(growth)))),
  'attached.eml': (growth) => mailOf(multipart(members(growth).map(({ name, content }) => attachment(name, content)))),
};
