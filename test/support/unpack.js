// What other libraries read from an archive, as `{ path: text }`.
import { unzipSync } from 'fflate';
import tarStream from 'tar-stream';
import { bytesOf } from './walk.js';

export const unzipped = (bytes) =>
  Object.fromEntries(Object.entries(unzipSync(bytes)).map(([path, content]) => [path, `${Buffer.from(content)}`]));

export async function untarred(bytes) {
  const found = {};
  const members = tarStream.extract();
  members.end(bytes);
  for await (const member of members) found[member.header.name] = `${await bytesOf(member)}`;
  return found;
}
