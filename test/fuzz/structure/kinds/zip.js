import { Unzip, UnzipInflate, unzipSync } from 'fflate';
import { concat } from '../../../support/build.js';
import { layOut, member } from '../../../support/zip-layout.js';
import { bsdtar, installed, python } from '../programs.js';
import { CHANGES } from '../zip-changes.js';

/** A marked member among a few others, with a few changes to how that is written. */
export function make(random) {
  const mark = concat('MARK\n', random.pick([random.bytes, random.text])(random.between(8, 400)));
  const coding = () => ({ method: random.pick([0, 8, 8]), flags: random.pick([0, 0, 0, 8]) });
  const file = member('a.bin', mark, coding());
  const members = Array.from({ length: random.between(1, 3) }, (_, index) =>
    random.fraction() < 0.2 ? member(`${index}/`, '', coding()) : member(`${index}.txt`, random.text(90), coding()),
  );
  const other = random.pick(members);
  members.splice(random.between(0, members.length), 0, file);
  const zip = { members };
  const names = Array.from({ length: random.between(1, 3) }, () => random.pick(Object.keys(CHANGES)));
  for (const name of names) CHANGES[name]({ random, zip, mark, file, other, any: random.pick([file, other]) });
  return { name: 'marked.zip', bytes: layOut(zip), mark, about: names.join('; ') };
}

async function byLocalHeaders(bytes) {
  const files = [];
  const unzip = new Unzip((file) => {
    const chunks = [];
    file.ondata = (error, chunk, isLast) => {
      if (!error) chunks.push(chunk);
      if (!error && isLast) files.push(Buffer.concat(chunks));
    };
    file.start();
  });
  unzip.register(UnzipInflate);
  try {
    unzip.push(bytes, true);
  } catch {
    // The files before the fault have been seen.
  }
  return files;
}

/** It allocates whatever size a member states. */
const filter = ({ originalSize }) => originalSize < 1 << 20;

export const readers = installed({
  fflate: async (bytes) => Object.values(unzipSync(bytes, { filter })),
  "fflate's stream": byLocalHeaders,
  bsdtar: bsdtar('file'),
  'bsdtar from a pipe': bsdtar('pipe'),
  python: python(`
import zipfile
archive = zipfile.ZipFile(io.BytesIO(data))
for info in archive.infolist():
    try:
        files.append(archive.read(info))
    except Exception:
        pass`),
});
