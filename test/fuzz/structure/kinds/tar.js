import tarStream from 'tar-stream';
import { concat } from '../../../support/build.js';
import { bsdtar, installed, python } from '../programs.js';
import { CHANGES, render } from '../tar-changes.js';

/** A marked member among a few others, with a few changes to how that is written. */
export function make(random) {
  const mark = concat('MARK\n', random.pick([random.bytes, random.text])(random.between(8, 900)));
  const file = { name: 'a.bin', content: mark, before: [] };
  const members = Array.from({ length: random.between(1, 3) }, (_, index) => ({
    name: `${index}.txt`,
    content: random.text(random.pick([0, 90])),
    before: [],
  }));
  const other = random.pick(members);
  members.splice(random.between(0, members.length), 0, file);
  const archive = { members, suffix: '' };
  const names = Array.from({ length: random.between(1, 3) }, () => random.pick(Object.keys(CHANGES)));
  for (const name of names) CHANGES[name]({ random, archive, file, other, any: random.pick([file, other]) });
  const bytes = concat(render(archive.members, random.pick([2, 2, 2, 1, 0])), archive.suffix);
  return { name: 'marked.tar', bytes, mark, about: names.join('; ') };
}

/** It waits for ever on a folder that has a size, so it is given only a moment. */
function readWithTarStream(bytes) {
  const files = [];
  const extract = tarStream.extract();
  extract.on('entry', (_, stream, next) => {
    const chunks = [];
    stream.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
    stream.on('end', () => next(null, files.push(Buffer.concat(chunks))));
  });
  return new Promise((resolve) => {
    const finish = () => resolve(files);
    setTimeout(finish, 50);
    extract.on('error', finish).on('finish', finish).end(bytes);
  });
}

export const readers = installed({
  'tar-stream': readWithTarStream,
  bsdtar: bsdtar('file'),
  python: python(`
import tarfile
archive = tarfile.open(fileobj=io.BytesIO(data), mode="r:")
for info in archive:
    if not (info.islnk() or info.issym()) and (file := archive.extractfile(info)):
        files.append(file.read(1 << 20))`),
});
