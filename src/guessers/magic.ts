import { ZIP } from '../codecs/magic-numbers.js';
import { hasAt } from '../io/bytes.js';
import { KIB } from '../io/limits.js';
import type { ExpanderPlugin } from '../plugins/contract.js';
import { credible } from './credible.js';
import type { Sample } from './sample.js';
import { commonPictureOf, typeBySignature } from './signatures.js';
import { textFormatOf } from './text-formats.js';

const PDF = 'application/pdf';
const ZIP_TYPE = 'application/zip';
const PERCENT = 0x25;
/** Shorter text may be the stump of a binary file. */
const SHORTEST_PROSE = 16;
const PROGRAM = 'application/x-msdownload';
/** Types that `file-type` knows by two or three bytes, which turn up by chance. */
const FAINT =
  /^(audio\/(mpeg|aac|vnd\.dolby\.dd-raw|x-musepack)|video\/(mp2t|mpeg)|image\/(bmp|x-icon|vnd\.ms-photo|jxl)|font\/ttf|application\/x-(msdownload|apple-diskimage|arj|compress|shockwave-flash))$/;
/** Labels that are as true of the content as its signature, and more exact. */
const REFINES: Record<string, RegExp> = {
  'image/tiff': /^image\/x-.*(dng|raw|cr2|nef|arw)$/,
  'video/mp4': /^audio\/(mp4|x-m4a)$/,
  'video/webm': /^audio\/webm$/,
};

/** Readers accept a PDF whose mark lies in its first 1,024 bytes. Prose may mention the mark, but has no objects. */
function isPdf({ contents, isText, declaredType, namedType }: Sample): boolean {
  const percent = contents.indexOf(PERCENT);
  const mark = percent < 0 || percent >= KIB ? -1 : contents.subarray(0, KIB).indexOf('%PDF-');
  if (mark < 0) return false;
  const opening = contents.toString('latin1', mark, mark + KIB);
  if (!isText) return /^%PDF-\d/.test(opening);
  const isQuoted = mark > 8 && (declaredType ?? namedType)?.startsWith('text/');
  const isLabelled = declaredType === PDF || namedType === PDF;
  return (
    !isQuoted &&
    (isLabelled || /\d\s+obj\b/.test(opening) || (mark === 0 && /^%PDF-\d\.\d[ \t]*([\r\n%]|$)/.test(opening)))
  );
}

/** Whether more of the format's structure backs its short signature. */
function isConfirmed(type: string, contents: Buffer): boolean {
  if (type === PROGRAM) return contents.length >= 64 && hasAt(contents, contents.readUInt32LE(60), 'PE\0\0');
  if (type === 'image/bmp')
    return contents.length >= 18 && [12, 40, 52, 56, 64, 108, 124].includes(contents.readUInt32LE(14));
  return type === 'audio/mpeg' && hasAt(contents, 0, 'ID3');
}

/** A zip is read from its end, so anything may precede it. Only content with no label is asked about. */
function zipAfterPrefix({ contents, declaredType, namedType }: Sample): string | undefined {
  if (declaredType || namedType) return undefined;
  return contents.includes(ZIP.local) && contents.includes(ZIP.end) ? ZIP_TYPE : undefined;
}

async function binaryFormatOf(sample: Sample): Promise<string | undefined> {
  const { contents, declaredType, namedType, knowledge } = sample;
  const found = await typeBySignature(contents);
  // A container's own plugin has the last word on its signature, and has said no.
  if (!found || knowledge.about(found)?.recognizer?.recognize) return isPdf(sample) ? PDF : zipAfterPrefix(sample);
  const label = credible(declaredType, sample) ?? credible(namedType, sample);
  // A self-extracting archive starts as a program.
  if (found === PROGRAM && label === ZIP_TYPE) return label;
  if (label && REFINES[found]?.test(label)) return label;
  if (!FAINT.test(found) || isConfirmed(found, contents)) return found;
  if (isPdf(sample)) return PDF;
  return label || found === 'image/bmp' ? undefined : found;
}

/** In the order in which they are asked. */
export function recognizersFor({ contents, isText, knowledge }: Sample): readonly ExpanderPlugin[] {
  const isProse = isText && contents.length >= SHORTEST_PROSE && (contents[0] | contents[1]) < 0x80;
  return isProse ? knowledge.textRecognizers : knowledge.recognizers;
}

/** What the bytes show. `file-type` is asked only about binary content that no plugin knows. */
export function magic(sample: Sample): string | undefined | Promise<string | undefined> {
  const { contents, isText } = sample;
  if (contents.length === 0) return undefined;
  for (const plugin of recognizersFor(sample)) {
    const type = plugin.recognize?.(contents, sample);
    if (type) return type;
  }
  if (isText) return textFormatOf(sample) ?? (isPdf(sample) ? PDF : undefined);
  if (hasAt(contents, 0, '%PDF-')) return PDF;
  return commonPictureOf(contents) ?? binaryFormatOf(sample);
}
