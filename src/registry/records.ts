/** A row of a table, in the shape that `mime-db` gives it. */
export interface TypeRecord {
  source?: string;
  extensions?: readonly string[];
  charset?: string;
  compressible?: boolean;
}

export type TypeRecords = Readonly<Record<string, TypeRecord | undefined>>;

/** What mail carries and `mime-db` lacks. */
export const SUPPLEMENT: TypeRecords = {
  'application/gzip': { extensions: ['tgz'] },
  'application/ics': { extensions: ['ics'] },
  'application/vnd.apache.parquet': { extensions: ['parquet'] },
  'application/vnd.ms-outlook-pst': { extensions: ['pst', 'ost'] },
  'application/vnd.ms-tnef': { extensions: ['tnef', 'tnf'] },
  'application/vnd.sqlite3': { extensions: ['sqlite', 'sqlite3'] },
  'application/x-archive': { extensions: ['ar'] },
  'application/x-bzip2': { extensions: ['tbz2', 'tbz'] },
  'application/x-lz4': { extensions: ['lz4'] },
  'application/x-lzip': { extensions: ['lz'] },
  'application/x-lzma': { extensions: ['lzma'] },
  'application/x-ndjson': { extensions: ['ndjson', 'jsonl'], compressible: true },
  'application/x-ole-storage': {},
  'application/x-outlook-olm': { extensions: ['olm'] },
  'application/x-wheel+zip': { extensions: ['whl'] },
  'application/x-xz': { extensions: ['txz'] },
  'application/zstd': { extensions: ['zst', 'tzst'] },
  'message/x-emlx': { extensions: ['emlx'] },
  'text/directory': { extensions: ['vcf'] },
  'text/x-diff': { extensions: ['diff', 'patch'] },
  'text/x-python': { extensions: ['py'] },
};

/** Formats that the expander opens. Only the plain functions know these, since a `MimeTypes` would rename parts by them. */
export const FURTHER_TYPES: TypeRecords = {
  'application/pgp-encrypted': { extensions: ['gpg'] },
  'application/x-compress': { extensions: ['z'] },
  'application/x-ms-wim': { extensions: ['wim'] },
  'application/x-vhdx': { extensions: ['vhdx'] },
  'text/x-uuencode': { extensions: ['uue'] },
};

/** The extension that people use, where `mime-db` lists another first. The names are simplified. */
export const PREFERRED_EXTENSIONS = new Map([
  ['application/mobipocket-ebook', 'mobi'],
  ['application/onenote', 'one'],
  ['application/postscript', 'ps'],
  ['application/x509-ca-cert', 'crt'],
  ['application/xslt+xml', 'xslt'],
  ['audio/aac', 'aac'],
  ['audio/mpeg', 'mp3'],
  ['audio/ogg', 'ogg'],
  ['text/vcard', 'vcf'],
  ['video/quicktime', 'mov'],
]);
