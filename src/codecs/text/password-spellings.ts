import { allCharsets } from './charsets.js';

/** The OEM and ANSI code pages of Windows, the most used first. */
const CODE_PAGES = [
  437, 850, 1252, 866, 1251, 932, 936, 949, 950, 852, 1250, 857, 1254, 737, 1253, 862, 1255, 720, 1256, 775, 1257, 874,
  1258, 855, 858, 860, 861, 863, 865, 869,
];

/** The bytes that each password may have been, in a format that does not say how it is encoded. UTF-8 comes first. */
export async function spellings(passwords: string[]): Promise<Buffer[]> {
  const all = passwords.map((password): Buffer => Buffer.from(password));
  for (const password of passwords.filter((text) => Buffer.byteLength(text) > text.length)) {
    const charsets = await allCharsets();
    all.push(...CODE_PAGES.flatMap((codePage) => charsets.encodeAs(password, `cp${codePage}`) ?? []));
  }
  return [...new Map(all.map((bytes) => [bytes.toString('latin1'), bytes])).values()];
}
