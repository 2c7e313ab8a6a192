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
  [/\/calendar$/, 'Calendar event', 'calendar'],
  [/vcard$/, 'Contact card', 'contact'],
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

const ITEMS = {
  appointment: { words: 'Appointment', icon: 'calendar' },
  contact: { words: 'Contact', icon: 'contact' },
  task: { words: 'Task', icon: 'calendar' },
  note: { words: 'Note', icon: 'text' },
};

const ASK_AGAIN = 'Ask the sender to send it again.';
/** By the reason for a flag, or else by its code: a label, a tone, and what is wrong with a file or a mail. */
const FLAGS = {
  PASSWORD: ['Locked', 'warning', 'needs a password.'],
  ENCRYPTED: ['Encrypted', 'warning', 'is encrypted. Open it in the mail program that has your key.'],
  UNSUPPORTED: [
    'Not opened',
    'warning',
    'cannot be opened by this page. Download it, and open it with a program for its kind.',
  ],
  absent: ['Missing', 'warning', 'is not all here: its content is kept elsewhere. Ask the sender for it.'],
  DAMAGED: ['Damaged', 'bad', `is damaged, so some of it may be wrong or missing. ${ASK_AGAIN}`],
  ambiguous: ['Suspect', 'bad', 'is built oddly, so other programs may find other files in it. Take care with it.'],
  TRUNCATED: ['Cut short', 'bad', `is cut short, so some of it is missing. ${ASK_AGAIN}`],
  unclosed: ['Cut short', 'bad', 'may be cut short. If something is missing, ask the sender to send it again.'],
  MISNAMED: ['Unreadable', 'warning', `is damaged, or is not the kind of file that its name says. ${ASK_AGAIN}`],
};

const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' });
const UNITS = ['kB', 'MB', 'GB', 'TB'];

export const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

export function sizeOf(bytes) {
  if (bytes < 1000) return counted(bytes, 'byte');
  const rounded = Number(bytes.toPrecision(3));
  const power = Math.floor(Math.log10(rounded) / 3);
  return `${Number((rounded / 1000 ** power).toFixed(1))} ${UNITS[power - 1]}`;
}

export function kindOf({ isFolder, type = '', role, mail }) {
  if (ITEMS[mail?.kind]) return ITEMS[mail.kind];
  if (isFolder) return { words: 'Folder', icon: 'folder' };
  const [, words = 'File', icon = 'file'] = KINDS.find(([pattern]) => pattern.test(type)) ?? [];
  return { words: ROLES[role] ?? words, icon };
}

export const titleOf = (node) => node.mail?.subject?.trim() || node.filename;

/** As in "Picture · 12.4 kB". A file that gave no bytes has no known size. */
export function factsOf(node) {
  const kind = kindOf(node).words;
  const hasSize = node.size > 0 || (node.size === 0 && !node.flag);
  if (hasSize) return `${kind} · ${sizeOf(node.size)}`;
  return node.children?.length > 0 ? `${kind} · ${counted(node.children.length, 'item')}` : kind;
}

/** As in "Billing · 6 Jan 2026". */
export function mailFactsOf(node) {
  const { sender, date, kind } = node.mail;
  // An item's date is that of its making, which would pass for its time.
  if (ITEMS[kind]) return ITEMS[kind].words;
  return [sender || kindOf(node).words, date && DAY.format(date)].filter(Boolean).join(' · ');
}

/** The library's own messages advise a programmer, so none is shown. */
export function flagWords({ code, reason }, subject = 'This file') {
  const [label, tone, problem] = FLAGS[reason] ?? FLAGS[code];
  return { label, tone, explanation: `${subject} ${problem}` };
}

export function failureWords({ code, reason, name, message, path }) {
  if (code === 'LIMIT') {
    const problem = message.includes('maxPartBytes')
      ? `${path?.split('/').at(-1) || 'A file in it'} is too large for this page.`
      : 'It holds more than this page can safely unpack.';
    return `${problem} If you trust the file, open it with a program on your computer.`;
  }
  if (FLAGS[code]) return flagWords({ code, reason }, 'It').explanation;
  if (/^Not(Found|Readable)Error$/.test(name))
    return 'It is a folder, it has been moved or changed, or the browser has no room left.';
  return 'The browser may have run out of memory. Close other tabs, and try again.';
}

export function summaryOf({ files, flagged }) {
  const size = sizeOf(files.reduce((sum, file) => sum + file.size, 0));
  const labels = flagged.map(({ flag }) => flagWords(flag).label.toLowerCase());
  const faults = [...new Set(labels)].map((label) => {
    return `${labels.filter((each) => each === label).length.toLocaleString('en')} ${label}`;
  });
  return [counted(files.length, 'file'), size, ...faults].join(' · ');
}
