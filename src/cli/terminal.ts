const STYLES = { bold: 1, faint: 2, red: 31 };
const hasColour = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

/** Spells out the characters that a terminal would act on, as JSON escapes. */
export function inert(text: string): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  // A piece at a time, since `replace` lists all its matches first.
  return text.replace(/.{1,65536}/gs, (piece) => piece.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, escaped));
}

export function styled(style: keyof typeof STYLES, text: string): string {
  return hasColour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

export function formatSize(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${['KiB', 'MiB', 'GiB'][power - 1]}`;
}

/** Waits for a slow reader, so that a long listing does not pile up in memory. */
export async function print(line: string): Promise<void> {
  if (!process.stdout.write(`${line}\n`)) await new Promise((resolve) => process.stdout.write('', resolve));
}
