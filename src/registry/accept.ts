import { dropPrefixes } from './type-name.js';

const RANGE = /^(\*\/\*|[\w!#$%&'+.^`|~-]+\/(\*|[\w!#$%&'+.^`|~-]+))$/;
const WEIGHT = /^(\d+(\.\d*)?|\.\d+)$/;

export interface MediaRange {
  /** `type/subtype`, either of which may be `*`. */
  name: string;
  /** All but `q`, as `name=value`. */
  parameters: string[];
  weight: number;
  position: number;
}

function splitOutsideQuotes(text: string, separator: string): string[] {
  const pieces: string[] = [];
  let start = 0;
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '"') quoted = !quoted;
    else if (quoted && text[at] === '\\') at++;
    else if (!quoted && text[at] === separator) {
      pieces.push(text.slice(start, at).trim());
      start = at + 1;
    }
  }
  return [...pieces, text.slice(start).trim()];
}

function parseRange(text: string, position: number): MediaRange | undefined {
  const [first, ...rest] = splitOutsideQuotes(text, ';');
  // Java's HTTP client sends `*; q=.2`, against RFC 9110 twice over.
  const name = first === '*' ? '*/*' : first.toLowerCase();
  if (!RANGE.test(name)) return undefined;
  const range: MediaRange = { name, parameters: [], weight: 1, position };
  for (const parameter of rest.filter(Boolean)) {
    const equals = parameter.indexOf('=');
    if (equals < 1) return undefined;
    const key = parameter.slice(0, equals).trim().toLowerCase();
    const value = parameter.slice(equals + 1).trim();
    // RFC 9110, section 12.5.1: `q` is the weight wherever it stands among the parameters.
    if (key !== 'q') range.parameters.push(`${key}=${value}`);
    else if (WEIGHT.test(value)) range.weight = Number(value);
    else return undefined;
  }
  return range;
}

function parseAccept(header: string): MediaRange[] {
  return splitOutsideQuotes(header, ',').flatMap((text, position) => parseRange(text, position) ?? []);
}

/** A type has no charset until it is sent, so that parameter cannot tell offers apart. */
function conditions({ parameters }: MediaRange): string[] {
  return parameters
    .filter((text) => !text.startsWith('charset='))
    .map((text) => text.replaceAll('"', '').toLowerCase());
}

function specificity(range: MediaRange): number {
  const named = range.name === '*/*' ? 0 : range.name.endsWith('/*') ? 1 : 2;
  return named * 2 + Number(conditions(range).length > 0);
}

function byPreference(a: MediaRange, b: MediaRange): number {
  return b.weight - a.weight || specificity(b) - specificity(a) || a.position - b.position;
}

function covers(range: MediaRange, offer: MediaRange): boolean {
  const wanted = dropPrefixes(range.name);
  const offered = dropPrefixes(offer.name);
  const named = wanted === '*/*' || wanted === offered || wanted === `${offered.split('/')[0]}/*`;
  return named && conditions(range).every((condition) => conditions(offer).includes(condition));
}

/** The ranges that a header accepts, best first. */
export function acceptedRanges(header: string): MediaRange[] {
  return parseAccept(header)
    .filter((range) => range.weight > 0)
    .sort(byPreference);
}

/** The index of the best offer by RFC 9110, section 12.5.1, or -1. An `undefined` offer is never chosen. */
export function bestOffer(header: string, offers: readonly (string | undefined)[]): number {
  const ranges = parseAccept(header).sort(
    (a, b) => specificity(b) - specificity(a) || b.weight - a.weight || b.position - a.position,
  );
  let best: { index: number; range: MediaRange } | undefined;
  for (const [index, text] of offers.entries()) {
    const offer = text === undefined ? undefined : parseRange(text, index);
    const range = offer && ranges.find((candidate) => covers(candidate, offer));
    if (range && range.weight > 0 && (!best || byPreference(range, best.range) < 0)) best = { index, range };
  }
  return best?.index ?? -1;
}
