import type { Charsets } from '../../codecs/text/charsets.js';
import { readFiletime, untilNul } from '../../io/bytes.js';

/** The MAPI properties that we read ([MS-OXPROPS]). */
export const TAG = {
  subject: 0x0037,
  submitTime: 0x0039,
  representingName: 0x0042,
  representingAddress: 0x0065,
  transportHeaders: 0x007d,
  recipientType: 0x0c15,
  senderName: 0x0c1a,
  senderAddress: 0x0c1f,
  deliveryTime: 0x0e06,
  body: 0x1000,
  rtf: 0x1009,
  html: 0x1013,
  messageId: 0x1035,
  displayName: 0x3001,
  address: 0x3003,
  modified: 0x3008,
  attachData: 0x3701,
  shortFilename: 0x3704,
  longFilename: 0x3707,
  mimeTag: 0x370e,
  contentId: 0x3712,
  smtpAddress: 0x39fe,
  internetCodePage: 0x3fde,
  locale: 0x3ff1,
  messageCodePage: 0x3ffd,
  senderSmtpAddress: 0x5d01,
  representingSmtpAddress: 0x5d02,
};
export const WANTED_TAGS: ReadonlySet<number> = new Set(Object.values(TAG));

export const TYPE = { object: 0x0d, ansi: 0x1e, unicode: 0x1f, time: 0x40, binary: 0x102 };

/** Windows code pages that have no name of the form `cp1252`. */
const CHARSETS = new Map([
  [20127, 'us-ascii'],
  [20866, 'koi8-r'],
  [21866, 'koi8-u'],
  [28605, 'iso-8859-15'],
  [65001, 'utf-8'],
]);
/** The code page in which Windows stores strings, for one in which mail travels. */
const ANSI_OF_INTERNET = new Map([
  [20866, 1251],
  [28591, 1252],
  [28592, 1250],
  [28595, 1251],
  [28597, 1253],
  [28599, 1254],
  [28605, 1252],
  [50220, 932],
  [50221, 932],
  [51932, 932],
  [51949, 949],
]);
/** The same for a language, where it is not 1252. */
const ANSI_OF_LOCALE = new Map([
  [1028, 950],
  [1029, 1250],
  [1032, 1253],
  [1037, 1255],
  [1038, 1250],
  [1041, 932],
  [1042, 949],
  [1045, 1250],
  [1049, 1251],
  [1055, 1254],
  [1058, 1251],
  [2052, 936],
]);

export function charsetOf(codePage: number | undefined): string | undefined {
  if (!codePage) return undefined;
  return (
    CHARSETS.get(codePage) ?? (codePage > 28590 && codePage < 28600 ? `iso-8859-${codePage - 28590}` : `cp${codePage}`)
  );
}

/** The properties of a message, a recipient or an attachment. */
export class Properties {
  readonly #values = new Map<number, { type: number; bytes: Buffer }>();
  readonly #charsets: Charsets;
  readonly #message: Properties | undefined;

  /** @param message whose code page its strings are in */
  constructor(charsets: Charsets, message?: Properties) {
    this.#charsets = charsets;
    this.#message = message;
  }

  set(tag: number, type: number, bytes: Buffer): void {
    if (WANTED_TAGS.has(tag)) this.#values.set(tag, { type, bytes });
  }

  typeOf(tag: number): number | undefined {
    return this.#values.get(tag)?.type;
  }

  bytes(tag: number): Buffer | undefined {
    return this.#values.get(tag)?.bytes;
  }

  number(tag: number): number | undefined {
    const bytes = this.bytes(tag);
    return bytes && bytes.length >= 4 ? bytes.readUInt32LE() : undefined;
  }

  date(tag: number): Date | undefined {
    const bytes = this.bytes(tag);
    return bytes && bytes.length >= 8 && this.typeOf(tag) === TYPE.time ? new Date(readFiletime(bytes, 0)) : undefined;
  }

  /** The first of the properties that has any text. */
  text(...tags: number[]): string | undefined {
    for (const tag of tags) {
      const { type, bytes } = this.#values.get(tag) ?? {};
      const text =
        bytes &&
        (type === TYPE.unicode
          ? bytes.toString('utf16le').split('\0', 1)[0]
          : this.#charsets.decodeText(untilNul(bytes), this.#ansiCharset()));
      if (text) return text;
    }
    return undefined;
  }

  #ansiCharset(): string | undefined {
    if (this.#message) return this.#message.#ansiCharset();
    const internet = this.number(TAG.internetCodePage) ?? 0;
    const ansi = ANSI_OF_INTERNET.get(internet) ?? (internet < 1259 ? internet : 0);
    return charsetOf(this.number(TAG.messageCodePage) || ansi || ANSI_OF_LOCALE.get(this.number(TAG.locale) ?? 0));
  }
}
