// Writers for OLE objects ([MS-OLEDS]) and for the documents that hold them, with no more in them than a search needs.
import { deflateSync } from 'node:zlib';
import { concat, fields, files, zip } from './build.js';
import { compoundFile } from './outlook.js';

const counted = (bytes) => concat(fields(4, Buffer.from(bytes).length), bytes);
const wide = (text) => concat(fields(4, text.length), Buffer.from(text, 'utf16le'));

/** What Object Packager writes. `name` may be bytes; `unicodeName` adds the newer trailer. */
export function packaged({ name, content, label = name, unicodeName }) {
  const [source, temporary] = [concat('C:\\Docs\\', name, '\0'), concat('C:\\Temp\\', name, '\0')];
  const trailer = unicodeName ? [`C:\\Temp\\${unicodeName}`, unicodeName, `C:\\Docs\\${unicodeName}`].map(wide) : [];
  return concat(fields(2, 2), label, '\0', source, fields(2, 0, 2, 3), counted(temporary), counted(content), trailer);
}

export const oleNative = (file) => counted(packaged(file));

export const packageObject = (name, content) =>
  compoundFile({ '\x01CompObj': 'Package', '\x01Ole10Native': oleNative({ name, content }) });

export const ole1 = (className, data) =>
  concat(fields(4, 0x501, 4, 2), counted(`${className}\0`), fields(4, 0, 4, 0), counted(data), fields(4, 0x501, 4, 0));

export const rtfObject = (digits) => `{\\object\\objemb{\\*\\objdata ${digits}}{\\result{\\pict 00}}}`;
export const rtfWith = (...objects) =>
  `{\\rtf1\\ansi text ${objects.map((bytes) => rtfObject(bytes.toString('hex').replace(/.{78}/g, '$&\r\n'))).join('')}}`;

export const doc = (streams) => compoundFile({ WordDocument: '\xec\xa5 text', ...streams });

export const record = (type, content, instance = 0) => concat(fields(2, instance << 4, 2, type), counted(content));
export const pptObject = (bytes, packed = deflateSync(bytes)) =>
  record(0x1011, concat(fields(4, bytes.length), packed), 1);
export const ppt = (...records) => compoundFile({ 'PowerPoint Document': concat(record(0x3e8, 'slides'), records) });

/** The manifests are not compressed, so that a fuzzer's changes reach their readers. */
const packageOf = (members) =>
  zip(
    files(members).map((member) => ({
      ...member,
      method: /^mimetype$|\.rels$|manifest\.xml$/.test(member.name) ? 0 : 8,
    })),
  );

const RELATION = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const relationships = (targets) =>
  `<Relationships>${Object.entries(targets)
    .map(([target, type], index) => `<Relationship Id="r${index}" Type="${RELATION}/${type}" Target="${target}"/>`)
    .join('')}</Relationships>`;

/** `targets` has the kind of each relationship of the main part. */
export const docx = (members = {}, targets = {}) =>
  packageOf({
    '[Content_Types].xml': '<Types/>',
    '_rels/.rels': relationships({ 'word/document.xml': 'officeDocument' }),
    'word/document.xml': '<document/>',
    ...members,
    'word/_rels/document.xml.rels': relationships(targets),
  });

/** `listed` has what the manifest says of each member. */
export function odt(members = {}, listed = {}) {
  const rows = Object.entries(listed).map(
    ([path, inside]) => `<m:file-entry m:full-path="${path}">${inside}</m:file-entry>`,
  );
  return packageOf({
    mimetype: 'application/vnd.oasis.opendocument.text',
    'content.xml': '<document-content/>',
    ...members,
    'META-INF/manifest.xml': `<m:manifest xmlns:m="urn:manifest">${rows.join('')}</m:manifest>`,
  });
}
