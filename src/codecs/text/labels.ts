import { BoundedMap } from '../../io/bounded-map.js';
import { charsetOfCodePage } from './code-pages.js';

/**
 * The labels of the WHATWG Encoding Standard that iconv-lite lacks or reads more narrowly, and those that only mail
 * programs write. Senders name a subset and write its superset.
 */
const ALIASES: [RegExp, string][] = [
  [/^(utf8(mb[34])?|unicode(11|20)utf8)$/, 'utf8'],
  [/^(iso)?(88591|latin1)$|^(l1|csisolatin1|isoir100|cp819)$/, 'windows1252'],
  [/^(iso)?(88599|latin5)$|^(l5|csisolatin5|isoir148)$/, 'windows1254'],
  [/^(iso885911|tis620\d*|dos874)$/, 'windows874'],
  [/^(iso)?(88592|latin2)$|^(l2|csisolatin2|isoir101)$/, 'iso88592'],
  [/^(cs)?iso88596[ie]$/, 'iso88596'],
  [/^(cs)?iso88598[ie]$|^(logical|visual)$/, 'iso88598'],
  [/^suneugreek$/, 'iso88597'],
  [/^(csisolatin9|latin9|l9)$/, 'iso885915'],
  [/^(koi8?|cskoi8r)$/, 'koi8r'],
  [/^((cs)?unicode(feff)?|(iso10646)?ucs2)$/, 'utf16le'],
  [/^unicodefffe$/, 'utf16be'],
  [/^(unicode11|csunicode11)utf7$/, 'utf7'],
  [/^((cs)?gb2312(80|1980)?|gbk|euccn|chinese|isoir58|csiso58gb231280|macchinesesimp)$/, 'gb18030'],
  [/^((cn|cs|x)?big5(hkscs)?|macchinesetrad)$/, 'big5'],
  [/^((cs)?shiftjis|sjis|mskanji|windows31j|macjapanese)$/, 'shiftjis'],
  [/^cseucpkdfmtjapanese$/, 'eucjp'],
  [/^((cs)?ksc5601\d*|uhc|(cs)?euckr|korean|isoir149|mackorean)$/, 'cp949'],
  [/^(cs)?iso2022jp\w*$/, 'iso2022jp'],
  [/^csiso2022kr$/, 'iso2022kr'],
  [/^hz$/, 'hzgb2312'],
  [/^(mac|macroman|csmacintosh)$/, 'macintosh'],
  [/^mac(ce|latin2|centraleur\w*)$/, 'maccenteuro'],
  [/^macukrain\w+$/, 'maccyrillic'],
  [/^macicelandic$/, 'maciceland'],
  [/^macromanian$/, 'macromania'],
  // iconv-lite lacks these two. The letters of their own scripts lie where ISO 8859 has them.
  [/^machebrew$/, 'iso88598'],
  [/^macarabic$/, 'iso88596'],
  // ASCII says nothing of 8-bit bytes; the rest are no charsets, though iconv-lite knows them.
  [/^((us)?ascii|ansix341968|iso646us|binary|base64|hex|default|unknown\w*|constructor)$/, ''],
];
const remembered = new BoundedMap<string, string>(200);

const squeezed = (label: string): string => label.replace(/^(3d)?(x-)?|[^a-z0-9]/g, '');

/** One name for all the labels of a charset, as iconv-lite knows it; empty for a label that says nothing. */
export function canonical(label: string | undefined): string {
  if (label === undefined) return '';
  const start = label.length > 60 ? label.slice(0, 60) : label;
  const known = remembered.get(start);
  if (known !== undefined) return known;
  // `3D` is what is left of a header that went through quoted-printable; `*` starts a language (RFC 2231), and
  // a colon the year of an ISO standard.
  const written = squeezed(start.toLowerCase().split(/\*|:\d{4}/)[0]);
  const codePage = /^(?:cp|win|windows|ansi|ms|dos|ibm)(\d{3,5})$/.exec(written)?.[1];
  const plain = codePage ? squeezed(charsetOfCodePage(Number(codePage)) ?? '') : written;
  const name = ALIASES.find(([pattern]) => pattern.test(plain))?.[1] ?? plain;
  // A long slice would keep its whole header alive, so the key is a copy.
  remembered.set([...start].join(''), name);
  return name;
}

/** Whether the characters of a canonical charset take one byte or two, as in East Asia. */
export function isDoubleByte(name: string): boolean {
  return /^(gb18030|big5|shiftjis|eucjp|cp949)$/.test(name);
}

/** Whether a canonical charset switches between character sets by escapes. */
export const isStateful = (name: string): boolean => /^(iso2022|hz)/.test(name);

/** Whether a label names a charset of some region, and so tells something of its writer. */
export function isLegacy(label: string | undefined): boolean {
  const name = canonical(label);
  return name !== '' && !name.startsWith('utf');
}
