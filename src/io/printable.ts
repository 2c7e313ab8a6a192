/** Controls (which start terminal escapes), line separators, and the marks that change the direction of text. */
export const UNPRINTABLE = /[^ -~\xa0-\ud7ff\ue000-\u{10ffff}]|[\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/** Spells out every character that a terminal would act on instead of showing. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
