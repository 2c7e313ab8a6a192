// Writers for OLE objects ([MS-OLEDS]) and for the documents that hold them, with no more in them than a search needs.
import { createCipheriv, createHash, createHmac } from 'node:crypto';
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

/** The streams of a document under agile encryption ([MS-OFFCRYPTO], sections 2.3.4.10 to 2.3.4.15). */
export function agileStreams(content, password, { rounds = 10, hash = 'sha512' } = {}) {
  const digest = (...pieces) =>
    createHash(hash)
      .update(concat(...pieces))
      .digest();
  const aes = (key, iv, plain) =>
    createCipheriv('aes-128-cbc', key.subarray(0, 16), iv.subarray(0, 16)).update(
      Buffer.concat([plain], Math.ceil(plain.length / 16) * 16),
    );
  const [fileKey, fileSalt, passwordSalt, verifier] = [1, 2, 3, 4].map((fill) => Buffer.alloc(16, fill));
  const underFileKey = (blockKey, plain) => aes(fileKey, digest(fileSalt, blockKey), plain);
  let stretched = digest(passwordSalt, Buffer.from(password, 'utf16le'));
  for (let round = 0; round < rounds; round++) stretched = digest(fields(4, round), stretched);

  const pieces = [fields(4, content.length, 4, 0)];
  for (let at = 0; at < content.length; at += 4096)
    pieces.push(underFileKey(fields(4, at / 4096), content.subarray(at, at + 4096)));
  const EncryptedPackage = Buffer.concat(pieces);

  const element = (name, attributes) =>
    `<${name} ${Object.entries(attributes)
      .map(([key, value]) => `${key}="${Buffer.isBuffer(value) ? value.toString('base64') : value}"`)
      .join(' ')}/>`;
  const block = (digits) => Buffer.from(digits, 'hex');
  const underPassword = (digits, plain) => aes(digest(stretched, block(digits)), passwordSalt, plain);
  const cipher = {
    cipherAlgorithm: 'AES',
    cipherChaining: 'ChainingModeCBC',
    keyBits: 128,
    hashAlgorithm: hash.toUpperCase(),
  };
  const hmacKey = digest('any key');
  const elements = [
    element('keyData', { ...cipher, saltValue: fileSalt }),
    element('dataIntegrity', {
      encryptedHmacKey: underFileKey(block('5fb2ad010cb9e1f6'), hmacKey),
      encryptedHmacValue: underFileKey(
        block('a0677f02b22c8433'),
        createHmac(hash, hmacKey).update(EncryptedPackage).digest(),
      ),
    }),
    element('encryptedKey', {
      ...cipher,
      spinCount: rounds,
      saltValue: passwordSalt,
      encryptedVerifierHashInput: underPassword('fea7d2763b4b9e79', verifier),
      encryptedVerifierHashValue: underPassword('d7aa0f6d3061344e', digest(verifier)),
      encryptedKeyValue: underPassword('146e0be7abacd0d6', fileKey),
    }),
  ];
  const EncryptionInfo = concat(fields(2, 4, 2, 4, 4, 0x40), `<encryption>${elements.join('')}</encryption>`);
  return { EncryptionInfo, EncryptedPackage };
}
