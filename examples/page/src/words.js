// Types, sizes and faults, as a person would say them.

/** The first pattern that fits a type gives its words and its icon. */
const KINDS = [
  [/mbox$|outlook-(pst|olm)$/, 'Mailbox', 'mail'],
  [/ms-(outlook|tnef)$/, 'Outlook mail', 'mail'],
  [/^message\/(rfc822|global|x-emlx)$/, 'Mail', 'mail'],
  [/^message\//, 'Mail report', 'text'],
  [/^image\//, 'Picture', 'picture'],
  [/^audio\//, 'Sound', 'file'],
  [/^video\//, 'Video', 'file'],
  [/^font\//, 'Font', 'file'],
  [/\/pdf$/, 'PDF document', 'text'],
  [/msword|ms-word|wordprocessingml/, 'Word document', 'text'],
  [/ms-excel|spreadsheet/, 'Spreadsheet', 'table'],
  [/powerpoint|presentation/, 'Presentation', 'picture'],
  [/opendocument|\/rtf$/, 'Document', 'text'],
  [/\/(csv|tab-separated-values)$/, 'Table', 'table'],
  [/\/calendar$/, 'Calendar event', 'table'],
  [/vcard$/, 'Contact card', 'text'],
  [/\/x?html/, 'Web page', 'text'],
  [/[/+](xml|json)$/, 'Data', 'text'],
  [/javascript|-sh$|executable|msdownload|dosexec|-msi$|-elf$/, 'Program', 'file'],
  [/^text\//, 'Text', 'text'],
  [/pkcs7|pgp/, 'Signed or encrypted data', 'file'],
  [/\/zip$/, 'Zip archive', 'archive'],
  [/[/.-](tar|rar|7z|cab|cpio|archive|arj|lzh)\b/, 'Archive', 'archive'],
  [/[/-](gzip|bzip2|xz|zstd|lzma|lz4|lzip|compress)$/, 'Compressed file', 'archive'],
];

const ROLES = {
  body: 'Text of the mail',
  inline: 'Shown in the mail',
  signature: 'Signature, not checked',
  report: 'Delivery report',
  sidecar: 'System file',
};

const FLAGS = {
  PASSWORD: ['Locked', 'This file needs a password.'],
  ENCRYPTED: ['Encrypted', 'This file is encrypted, and a password alone cannot open it here.'],
  UNSUPPORTED: ['Not opened', 'This page cannot open this file.'],
  DAMAGED: ['Damaged', 'This file is damaged, so some of it may be wrong or missing.'],
  TRUNCATED: ['Cut short', 'This file ends too early, so some of it is missing.'],
};

const UNITS = ['kB', 'MB', 'GB', 'TB'];

export const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

export function sizeOf(bytes) {
  if (bytes < 1000) return counted(bytes, 'byte');
  const rounded = Number(bytes.toPrecision(3));
  const power = Math.floor(Math.log10(rounded) / 3);
  return `${Number((rounded / 1000 ** power).toFixed(1))} ${UNITS[power - 1]}`;
}

export function kindOf({ isFolder, type = '', role }) {
  if (isFolder) return { words: 'Folder', icon: 'folder' };
  const [, words = 'File', icon = 'file'] = KINDS.find(([pattern]) => pattern.test(type)) ?? [];
  return { words: ROLES[role] ?? words, icon };
}

export const titleOf = (node) => node.mail?.subject?.trim() || node.filename;

/** As in "Picture · 12.4 kB". A file that gave no bytes has no known size. */
export function factsOf(node, kind = kindOf(node).words) {
  const hasSize = node.size > 0 || (node.size === 0 && !node.flag);
  if (hasSize) return `${kind} · ${sizeOf(node.size)}`;
  return node.children.length > 0 ? `${kind} · ${counted(node.children.length, 'item')}` : kind;
}

/** The library's messages name the cause, and then advise a programmer. */
export function causeOf({ message }) {
  const cause = message.split('; ')[0].replace(/\.$/, '');
  return `${cause.charAt(0).toUpperCase()}${cause.slice(1)}.`;
}

export function flagWords(flag) {
  const [label, sentence] = FLAGS[flag.code];
  const isLock = flag.code === 'PASSWORD' || flag.code === 'ENCRYPTED';
  const explanation = flag.code === 'PASSWORD' ? sentence : `${sentence} ${causeOf(flag)}`;
  return { label, explanation, tone: isLock || flag.code === 'UNSUPPORTED' ? 'warning' : 'bad' };
}

export function failureWords(error) {
  if (error.code === 'LIMIT') return `It holds more than this page can safely unpack. ${causeOf(error)}`;
  if (/^Not(Found|Readable)Error$/.test(error.name))
    return 'It is a folder, it has been moved or changed, or the browser has no room left.';
  return causeOf(error);
}

export function summaryOf({ files, flagged }) {
  const size = sizeOf(files.reduce((sum, file) => sum + file.size, 0));
  const labels = flagged.map(({ flag }) => FLAGS[flag.code][0].toLowerCase());
  const faults = [...new Set(labels)].map((label) => {
    return `${labels.filter((each) => each === label).length.toLocaleString('en')} ${label}`;
  });
  return [counted(files.length, 'file'), size, ...faults].join(' · ');
}
