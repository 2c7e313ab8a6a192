import type { Volume } from '../../contract.js';

/** What a file's name says of its place in a set. */
export interface VolumeName {
  /** What the names of one set have in common, in lower case. */
  set: string;
  /** 1 for the first, unless the set counts from 0. */
  number: number;
  /** The name of another volume of the same set. */
  nameOf(number: number): string;
}

function nameAround(before: string, digits: string, after: string): VolumeName {
  return {
    set: `${before}/${after}`.toLowerCase(),
    number: Number(digits),
    nameOf: (number) => before + String(number).padStart(digits.length, '0') + after,
  };
}

/** `a.zip.001`, `a.zip.002` */
export function parsePieceName(filename: string): VolumeName | undefined {
  const match = /^(.+\.)(\d{2,4})$/.exec(filename);
  return match ? nameAround(match[1], match[2], '') : undefined;
}

/** `a.part1.rar`, `a.part2.rar`. The word varies with the language, so the last number is what counts. */
export function parseNewRarName(filename: string): VolumeName | undefined {
  const match = /^(.*\D|)(\d{1,5})(\D*\.rar)$/i.exec(filename);
  return match ? nameAround(match[1], match[2], match[3]) : undefined;
}

/** `a.rar`, then `a.r00` to `a.r99`, then `a.s00` */
export function parseOldRarName(filename: string): VolumeName | undefined {
  const [, stem, letter, digits] = /^(.+)\.(?:rar|([rs])(\d\d))$/i.exec(filename) ?? [];
  if (!stem) return undefined;
  return {
    set: stem.toLowerCase(),
    number: letter ? 2 + Number(digits) + (letter.toLowerCase() === 's' ? 100 : 0) : 1,
    nameOf: (number) =>
      number === 1
        ? `${stem}.rar`
        : `${stem}.${number < 102 ? 'r' : 's'}${String((number - 2) % 100).padStart(2, '0')}`,
  };
}

/** The volumes in order and the name of one more, or the name of the first that is missing. Two of one number are no set. */
export function inSequence(
  volumes: Volume[],
  names: (VolumeName | undefined)[],
): { volumes: Volume[]; next: string } | { missing: string } | undefined {
  const byNumber = new Map(names.map((name, index) => [name?.number, volumes[index]]));
  const [name] = names;
  if (!name || byNumber.has(undefined) || byNumber.size < volumes.length) return undefined;
  const ordered: Volume[] = [];
  let number = byNumber.has(0) ? 0 : 1;
  for (; ordered.length < volumes.length; number++) {
    const volume = byNumber.get(number);
    if (!volume) return { missing: name.nameOf(number) };
    ordered.push(volume);
  }
  return { volumes: ordered, next: name.nameOf(number) };
}
