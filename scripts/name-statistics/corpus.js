import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { strFromU8, unzipSync } from 'fflate';

/** Where a source calls a language by another tag than ours. */
const OTHER_TAGS = {
  es: ['es-ES'],
  nb: ['nb-NO', 'no'],
  pt: ['pt_BR', 'pt-BR'],
  sv: ['sv-SE'],
  'zh-hans': ['zh_CN', 'zh-CN', 'zh'],
  'zh-hant': ['zh_TW', 'zh-TW', 'zh_Hant'],
};
const CLDR_TEXT = /(?<=>)[^<>]+(?=<\/(annotation|subdivision|territory|exemplarCity|month|day)>)/g;
const MO_COUNT = 8;
const MO_ORIGINALS = 12;
const MO_TRANSLATIONS = 16;

function stringsOfCatalog(path, table) {
  const bytes = readFileSync(path);
  // The first string is the catalog's header.
  return Array.from({ length: bytes.readUInt32LE(MO_COUNT) - 1 }, (_, index) => {
    const row = bytes.readUInt32LE(table) + (index + 1) * 8;
    const start = bytes.readUInt32LE(row + 4);
    return bytes
      .toString('utf8', start, start + bytes.readUInt32LE(row))
      .split('\x04')
      .at(-1);
  });
}

function libreOffice(root, tag) {
  const folder = join(root, 'usr/lib/libreoffice/program/resource', tag === 'en' ? 'de' : tag, 'LC_MESSAGES');
  if (!existsSync(folder)) return [];
  return readdirSync(folder)
    .flatMap((name) => stringsOfCatalog(join(folder, name), tag === 'en' ? MO_ORIGINALS : MO_TRANSLATIONS))
    .map((text) => text.replace(/\(?[~_][A-Z]\)|[~_]|[%$]\(?\w+/g, ''));
}

function firefox(root, tag) {
  const path = join(root, `usr/lib/firefox-esr/browser/extensions/langpack-${tag}@firefox-esr.mozilla.org.xpi`);
  if (!existsSync(path)) return [];
  return Object.values(unzipSync(readFileSync(path), { filter: ({ name }) => /\.(ftl|properties)$/.test(name) }))
    .flatMap((bytes) => strFromU8(bytes).match(/(?<=^[^#=\n]*=).*/gm) ?? [])
    .map((text) => text.replace(/\{.*?(\}|$)|<.*?>|%\S+/g, ' '));
}

/** The keywords of emoji, places and months: the everyday words that the messages of programs lack. */
function cldr(root, tag) {
  return ['annotations', 'main', 'subdivisions']
    .map((folder) => join(root, `usr/share/unicode/cldr/common/${folder}/${tag}.xml`))
    .filter(existsSync)
    .flatMap((path) => readFileSync(path, 'utf8').match(CLDR_TEXT) ?? []);
}

/** Every text in a language, from Debian's packages unpacked under `root`. */
export function textsOf(root, language) {
  const tags = [language, ...(OTHER_TAGS[language] ?? [])];
  const texts = tags.flatMap((tag) => [libreOffice, firefox, cldr].flatMap((source) => source(root, tag)));
  if (texts.length === 0) throw new Error(`${root} holds no text in the language ${language}.`);
  // A letter alone is a key of a menu.
  return [...new Set(texts)].filter((text) => text.trim().length > 1 || /\p{Lo}/u.test(text));
}
