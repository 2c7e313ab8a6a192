// A small writer of PDF, by ISO 32000. The fixtures that it makes are checked by qpdf and Poppler.
import { deflateSync } from 'node:zlib';
import { concat, latin1 } from './build.js';

const HEADER = latin1('%PDF-1.7\n%\xe2\xe3\xcf\xd3\n');

export const stream = (data, entries = '', length = Buffer.from(data).length) =>
  concat(`<< ${entries} /Length ${length} >>\nstream\n`, data, '\nendstream');

export const flateStream = (data, entries = '') => stream(deflateSync(data), `${entries} /Filter /FlateDecode`);

export const specification = (name, number) =>
  `<< /Type /Filespec /F (${name}) /UF (${name}) /EF << /F ${number} 0 R >> >>`;

/** Objects 1 to 3: the catalog, the tree of pages and one page, with more entries for the first and the last. */
export const skeleton = (catalog = '', page = '') => ({
  1: `<< /Type /Catalog /Pages 2 0 R ${catalog} >>`,
  2: '<< /Type /Pages /Kids [3 0 R] /Count 1 >>',
  3: `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Resources << >> ${page} >>`,
});

/** Objects with `{ name: stream }` in the name tree. The first file's specification is 10, its stream 11, and so on. */
export function attaching(streams, catalog = '') {
  const names = Object.keys(streams);
  const tree = names.map((name, index) => `(${name}) ${10 + 2 * index} 0 R`).join(' ');
  const objects = skeleton(`/Names << /EmbeddedFiles << /Names [${tree}] >> >> ${catalog}`);
  for (const [index, name] of names.entries()) {
    objects[10 + 2 * index] = specification(name, 11 + 2 * index);
    objects[11 + 2 * index] = streams[name];
  }
  return objects;
}

/** Gives the bytes up to the last object, and where each one begins. `null` frees an object. */
function laidOut(objects, before) {
  const pieces = [before];
  const offsets = new Map();
  let length = before.length;
  for (const [number, body] of Object.entries(objects)) {
    offsets.set(Number(number), body === null ? null : length);
    if (body === null) continue;
    pieces.push(concat(`${number} 0 obj\n`, body, '\nendobj\n'));
    length += pieces.at(-1).length;
  }
  return [Buffer.concat(pieces), offsets];
}

/** A PDF of `{ number: body }` with a table of cross-references, or an update to `earlier`. */
export function pdfOf(objects, { earlier, trailer = '' } = {}) {
  const [body, offsets] = laidOut(objects, earlier ?? HEADER);
  const rows = [...offsets].map(
    ([number, offset]) => `${number} 1\n${String(offset ?? 0).padStart(10, '0')} ${offset ? '00000 n' : '00001 f'} \n`,
  );
  const [, size = 0, previous] =
    /\/Size (\d+)[^>]*>>\nstartxref\n(\d+)\n%%EOF\n$/.exec(earlier?.toString('latin1')) ?? [];
  const last = [...offsets.keys()].at(-1);
  const entries = `/Size ${Math.max(size, last + 1)} /Root 1 0 R ${previous ? `/Prev ${previous}` : ''} ${trailer}`;
  const table = `xref\n0 1\n0000000000 65535 f \n${rows.join('')}`;
  return concat(body, `${table}trailer\n<< ${entries} >>\nstartxref\n${body.length}\n%%EOF\n`);
}

/** A PDF whose objects, streams aside, lie in an object stream. `pack` makes that stream of its data and entries. */
export function packedPdfOf(objects, pack = flateStream) {
  const all = Object.entries(objects);
  const held = all.filter(([, body]) => typeof body === 'string');
  const holder = Number(all.at(-1)[0]) + 1;
  let [list, data] = ['', ''];
  for (const [number, body] of held) {
    list += `${number} ${data.length} `;
    data += `${body}\n`;
  }
  const loose = Object.fromEntries(all.filter(([, body]) => typeof body !== 'string'));
  loose[holder] = pack(latin1(list + data), `/Type /ObjStm /N ${held.length} /First ${list.length}`);
  const [body, offsets] = laidOut(loose, HEADER);
  const rows = Buffer.alloc(9 * (holder + 2));
  const setRow = (number, type, place, index = 0) =>
    rows.writeUInt32BE(index, rows.writeUInt32BE(place, rows.writeUInt8(type, 9 * number)));
  for (const [number, offset] of [...offsets, [holder + 1, body.length]]) setRow(number, 1, offset);
  for (const [index, [number]] of held.entries()) setRow(number, 2, holder, index);
  const table = flateStream(rows, `/Type /XRef /W [1 4 4] /Size ${holder + 2} /Root 1 0 R`);
  return concat(body, `${holder + 1} 0 obj\n`, table, `\nendobj\nstartxref\n${body.length}\n%%EOF\n`);
}
