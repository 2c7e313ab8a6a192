import type { Sample } from './sample.js';

const TEXTUAL =
  /[+/](xml|json)$|^(text|message|multipart)\/|^image\/x-(portable-|x[bp]m|xpixmap|xbitmap)|mpegurl|scpls|realaudio|pgp-|pkcs|x509|postscript/;
const BINARY =
  /^(image|audio|video|font)\/|\+(zip|gzip)$|^application\/(pdf|msword|wasm|java-vm|x-msdownload|x-msdos-program|x-(lz4|lzip|arj|apple-diskimage)|vnd\.(ms-|openxmlformats-|oasis\.|apple\.|sqlite3|apache\.|visio))/;

function isBinaryType(type: string): boolean {
  return !TEXTUAL.test(type) && (BINARY.test(type) || /archive$|compressed$|package$/.test(type));
}

/** A label is trusted unless it names a container whose signature is absent, or a binary type for plain text. */
export function credible(type: string | undefined, sample: Sample): string | undefined {
  if (type === undefined || sample.isWithheld) return type;
  const { contents, isText, knowledge } = sample;
  const recognizer = knowledge.about(type)?.recognizer;
  if (recognizer?.recognize)
    return recognizer.recognize(contents, { ...sample, isLabelled: true, isExpected: true }) && type;
  return !recognizer && isText && contents.length > 0 && isBinaryType(type) ? undefined : type;
}
