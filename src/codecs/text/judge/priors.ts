import type { Evidence, UsualCodePages } from '../evidence.js';
import { canonical } from '../labels.js';
import { hasLetter, type Reading } from './readings.js';
import type { Region } from './regions.js';

/** The code page of Windows in a format that mostly has that of DOS, and the reverse. */
const UNUSUAL = { oem: 1.5, ansi: 6, any: 0.7 };
/** Each of these is taken off a reading's cost. */
const STATED_CHARSET = 6;
const STATED_REGION = 12;
/** Programs all over the world state Latin-1 by default. */
const STATED_WESTERN = 3;
const STATED_LANGUAGE = 8;
const LANGUAGE_OF_TEXT = 7;
const SAME_REGION: Record<string, string> = { iso2022jp: 'shiftjis', iso2022kr: 'cp949', hzgb2312: 'gb18030' };

function rarity({ charset, region }: Reading, usual: UsualCodePages): number {
  const [first, second] = usual === 'oem' ? [region.oem, region.ansi] : [region.ansi, region.oem];
  if (charset === first) return 0;
  if (charset === second) return UNUSUAL[usual];
  return (region.others?.[charset] ?? 0) + (usual !== 'oem' && charset.startsWith('cp') ? UNUSUAL[usual] : 0);
}

const uses = ({ oem, ansi, others }: Region, charset: string): boolean =>
  charset === oem || charset === ansi || others?.[charset] !== undefined;

/** How unlikely each reading is before the names are looked at. */
export function priorCosts(evidence: Evidence): (reading: Reading) => number {
  const { usualCodePages: usual, charsets, languages, text, isWestern } = evidence;
  const stated = charsets.map(canonical).map((charset) => SAME_REGION[charset] ?? charset);
  const tags = languages.map((tag) => tag.toLowerCase().split(/[-_]/)[0]).filter((tag) => tag !== 'en');
  const letters = [...new Set(text.toLowerCase().match(/(?![a-z])\p{L}/gu))];
  const writesText = new Map<string, boolean>();

  return (reading) => {
    const { charset, language, region } = reading;
    if (!writesText.has(language))
      writesText.set(language, letters.filter((letter) => hasLetter(language, letter)).length > letters.length * 0.9);
    // An archive has the code page of DOS, whichever the mail around it has.
    const isStated = stated.includes(charset) && !(usual === 'oem' && charset === region.ansi);
    const ofRegion = region.ansi === 'windows1252' ? STATED_WESTERN : STATED_REGION;
    return (
      region.languages[language] +
      (isStated ? -STATED_CHARSET * Number(usual !== 'oem') : rarity(reading, usual)) -
      Math.max(
        stated.some((each) => uses(region, each)) ? ofRegion : 0,
        isWestern && region.ansi === 'windows1252' ? STATED_REGION : 0,
        tags.includes(language) ? STATED_LANGUAGE : 0,
        writesText.get(language) ? LANGUAGE_OF_TEXT : 0,
      )
    );
  };
}
