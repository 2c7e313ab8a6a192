import { breathe, overdue } from '../../io/pacing.js';
import { allCharsets } from './charsets.js';

/** The OEM and ANSI code pages of Windows, the most used first, and then what older Unix systems had. */
const NARROW = [
  ...[437, 850, 1252, 866, 1251, 852, 1250, 857, 1254, 737, 1253, 862, 1255, 720, 1256, 775, 1257, 874, 1258],
  ...[855, 858, 860, 861, 863, 864, 865, 869],
]
  .map((codePage) => `cp${codePage}`)
  .concat('koi8-r', 'iso-8859-2', 'iso-8859-15');
/** Their tables are large, and are loaded only for a password that has a character beyond the alphabets. */
const WIDE = ['cp932', 'cp936', 'cp949', 'cp950', 'euc-jp'];
const BEYOND_ALPHABETS = /[\u2000-\uffff]/;

/** A Vietnamese keyboard writes each tone as a mark of its own. */
function withTonesApart(text: string): string {
  return text
    .normalize('NFD')
    .replace(/(\u0323)([\u0302\u0306])/g, '$2$1')
    .replace(/.[\u0302\u0306\u031b]/g, (letter) => letter.normalize());
}

async function legacySpellings(password: string): Promise<Buffer[]> {
  const charsets = await allCharsets();
  const found: Buffer[] = [];
  for (const label of BEYOND_ALPHABETS.test(password) ? [...WIDE, ...NARROW] : NARROW) {
    if (overdue()) await breathe();
    for (const text of label === 'cp1258' ? [password, withTonesApart(password)] : [password]) {
      const bytes = charsets.encodeAs(text, label);
      // A letter that the code page lacks becomes a question mark, and the result is another password.
      if (bytes && bytes.toString('latin1').split('?').length === text.split('?').length) found.push(bytes);
    }
  }
  return found;
}

/** The bytes that each password may have been, in a format that does not say how it is encoded. UTF-8 comes first. */
export async function spellings(passwords: string[]): Promise<Buffer[]> {
  const all = passwords.map((password): Buffer => Buffer.from(password));
  for (const password of passwords.filter((text) => Buffer.byteLength(text) > text.length)) {
    const composed = password.normalize();
    all.push(Buffer.from(composed), ...(await legacySpellings(composed)));
  }
  return [...new Map(all.map((bytes) => [bytes.toString('latin1'), bytes])).values()];
}
