import { execFileSync, spawnSync } from 'node:child_process';
import { finished } from 'node:stream/promises';
import zlib, { crc32, createGunzip, deflateRawSync, gunzipSync, gzipSync, inflateRawSync } from 'node:zlib';
import {
  attachment,
  base64,
  concat,
  entity,
  mail,
  multipart,
  pdf,
  quotedPrintable,
  tar,
  zip,
} from '../test/support/build.js';
import { seeded } from '../test/support/random.js';

const KB = 1000;
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

export const isInstalled = (tool) => spawnSync(tool, ['--help']).error === undefined;
const pipe = (tool, args, input) => execFileSync(tool, args, { input, maxBuffer: 2 ** 31 });

/** Makes inputs, and notes the bare native decoding that each layer needs: their sum is the floor. */
export class Maker {
  floor = [];

  constructor(name) {
    this.random = seeded(name);
  }

  textFiles(count, maxBytes) {
    return times(count, (index) => ({
      name: `docs/${index % 50}/file-${index}.txt`,
      content: Buffer.from(this.random.text(this.random.between(100, maxBytes))),
    }));
  }

  attachment(name, bytes, type) {
    const encoded = Buffer.from(base64(bytes));
    this.floor.push(() => Buffer.from(encoded.toString('latin1'), 'base64'));
    return attachment(name, bytes, type);
  }

  pdf(name, bytes) {
    return this.attachment(name, pdf(this.random.bytes(bytes)), 'application/pdf');
  }

  /** As Python's `email` package draws them. */
  boundary() {
    return `${'='.repeat(15)}${this.random.between(1e9, 9e9)}${this.random.between(1e8, 9e8)}==`;
  }

  mail(attachments) {
    const text = this.random.text(this.random.between(500, 4 * KB)).replaceAll('ea', 'é');
    const html = `<html><body>${text.replaceAll('\n', '</p>\n<p style="margin:0">')}</body></html>`;
    const body = (type, content) =>
      entity(
        [`Content-Type: ${type}; charset=utf-8`, 'Content-Transfer-Encoding: quoted-printable'],
        quotedPrintable(content),
      );
    const route = times(
      5,
      (hop) =>
        `Received: from mx${hop}.example.com (mx${hop}.example.com [192.0.2.${hop}])\r\n\tby in.example.org with ESMTPS; Tue, 6 Jan 2026 09:30:00 +0100\r\n`,
    );
    const bodies = multipart([body('text/plain', text), body('text/html', html)], this.boundary(), 'alternative');
    return concat(route, mail([bodies, ...attachments], this.boundary()));
  }

  zip(members) {
    const packed = members.map((member) => ({ ...member, packed: deflateRawSync(member.content) }));
    for (const member of packed)
      this.floor.push(() => crc32(inflateRawSync(member.packed, { chunkSize: member.content.length + 64 })));
    return zip(packed);
  }

  tarGz(members) {
    const packed = gzipSync(tar(members));
    const options = { chunkSize: 1 << 20 };
    // In one call, a large output would also be joined, which is no part of decoding it.
    if (packed.length > 1 << 20) this.floor.push(() => finished(createGunzip(options).end(packed).resume()));
    else this.floor.push(() => gunzipSync(packed, options));
    return packed;
  }

  tarWith(tool, members) {
    const packed = pipe(tool, ['-c'], tar(members));
    this.floor.push(() => spawnSync(tool, ['-t'], { input: packed }));
    return packed;
  }
}

/** `most` is the time over the floor above which the run fails. */
export const WORKLOADS = [
  {
    name: 'inbox',
    most: 1.6,
    make: (maker, scale) =>
      times(2000 * scale, (index) =>
        maker.mail([
          ...(index % 3 === 0 ? [maker.pdf(`invoice-${index}.pdf`, maker.random.between(20 * KB, 120 * KB))] : []),
          ...(index % 10 === 0
            ? [maker.attachment('reports.zip', maker.zip(maker.textFiles(3, 4 * KB)), 'application/zip')]
            : []),
        ]),
      ),
  },
  {
    name: 'big mail',
    most: 1.6,
    make: (maker, scale) =>
      times(3, () => maker.mail(times(3, (index) => maker.pdf(`scan-${index}.pdf`, 6000 * KB * scale)))),
  },
  {
    name: 'zip',
    most: 1.15,
    isArchive: true,
    make: (maker, scale) => [maker.zip(maker.textFiles(10_000 * scale, 8 * KB))],
  },
  {
    name: 'tar.gz',
    most: 1,
    isArchive: true,
    make: (maker, scale) => [maker.tarGz(maker.textFiles(3000 * scale, 30 * KB))],
  },
  {
    name: 'tar.bz2',
    most: 1.2,
    isArchive: true,
    tool: 'bzip2',
    make: (maker, scale) => [maker.tarWith('bzip2', maker.textFiles(600 * scale, 30 * KB))],
  },
  {
    name: 'tar.xz',
    most: 2,
    isArchive: true,
    tool: 'xz',
    make: (maker, scale) => [maker.tarWith('xz', maker.textFiles(600 * scale, 30 * KB))],
  },
  {
    name: 'tar.zst',
    // Where Node has a decoder of its own.
    most: 'zstdDecompressSync' in zlib ? 2 : undefined,
    isArchive: true,
    tool: 'zstd',
    make: (maker, scale) => [maker.tarWith('zstd', maker.textFiles(600 * scale, 30 * KB))],
  },
  {
    name: 'nested',
    most: 1.4,
    make: (maker, scale) =>
      times(40 * scale, () => {
        const mails = times(10, (index) => ({
          name: `mail-${index}.eml`,
          content: maker.mail([maker.pdf('invoice.pdf', maker.random.between(10 * KB, 50 * KB))]),
        }));
        const inner = maker.tarGz([...mails, ...maker.textFiles(20, 8 * KB)]);
        return maker.mail([
          maker.attachment('export.zip', maker.zip([{ name: 'export.tar.gz', content: inner }]), 'application/zip'),
        ]);
      }),
  },
];

export function build(workload, scale = 1) {
  const maker = new Maker(workload.name);
  return { inputs: workload.make(maker, scale), floor: maker.floor };
}
