// What a Node user can assemble from other packages: each opens one level, and `file-type` types each leaf.
import { Readable } from 'node:stream';
import { createGunzip, gunzipSync } from 'node:zlib';
import * as fflate from 'fflate';
import { fileTypeFromBuffer } from 'file-type';
import { simpleParser } from 'mailparser';
import PostalMime from 'postal-mime';
import tarStream from 'tar-stream';
import unbzip2 from 'unbzip2-stream';

const MAIL_PARSERS = {
  'postal-mime': async (bytes) => (await PostalMime.parse(bytes)).attachments,
  mailparser: async (bytes) =>
    (
      await simpleParser(bytes, {
        skipHtmlToText: true,
        skipTextToHtml: true,
        skipTextLinks: true,
        skipImageLinks: true,
      })
    ).attachments,
};

const GUNZIPS = {
  'node:zlib': (bytes) => Readable.from([gunzipSync(bytes, { chunkSize: 1 << 20 })]),
  'node:zlib stream': (bytes) => Readable.from([bytes]).pipe(createGunzip({ chunkSize: 1 << 18 })),
  fflate: (bytes) => Readable.from([Buffer.from(fflate.gunzipSync(bytes).buffer)]),
};

function untar(stream) {
  return new Promise((resolve, reject) => {
    const files = [];
    const extract = tarStream.extract();
    extract.on('entry', ({ name }, content, next) => {
      const chunks = [];
      content.on('data', (chunk) => chunks.push(chunk));
      content.on('end', () => {
        files.push([name, chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)]);
        next();
      });
    });
    stream
      .pipe(extract)
      .on('finish', () => resolve(files))
      .on('error', reject);
  });
}

function peer(parseMail, gunzip) {
  const open = {
    eml: async (bytes) => (await parseMail(bytes)).map(({ filename, content }) => [filename, content]),
    zip: async (bytes) => Object.entries(fflate.unzipSync(bytes)),
    gz: (bytes) => untar(gunzip(bytes)),
    bz2: (bytes) => untar(Readable.from([bytes]).pipe(unbzip2())),
  };
  // Containers are known by name, which costs the peer nothing.
  return async function expand(content, name, onFile) {
    const bytes = ArrayBuffer.isView(content)
      ? Buffer.from(content.buffer, content.byteOffset, content.length)
      : Buffer.from(content);
    const opener = open[name.slice(name.lastIndexOf('.') + 1)];
    if (!opener) return onFile(name, bytes, await fileTypeFromBuffer(bytes));
    for (const [innerName, inner] of await opener(bytes)) await expand(inner, innerName, onFile);
  };
}

/** Every combination that differs on a workload, by name. */
export function peersFor(workload) {
  const [postalMime] = Object.values(MAIL_PARSERS);
  const parsers = Object.entries(MAIL_PARSERS);
  const gunzips = Object.entries(GUNZIPS);
  const combinations = {
    zip: [['fflate', peer()]],
    'tar.gz': gunzips.map(([name, gunzip]) => [`${name}, tar-stream`, peer(postalMime, gunzip)]),
    'tar.bz2': [['unbzip2-stream, tar-stream', peer()]],
    nested: parsers.flatMap(([name, parse]) =>
      gunzips.slice(0, 2).map(([inflater, gunzip]) => [`${name}, ${inflater}`, peer(parse, gunzip)]),
    ),
  };
  return combinations[workload.name] ?? (workload.isArchive ? [] : parsers.map(([name, parse]) => [name, peer(parse)]));
}
