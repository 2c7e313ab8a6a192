import { describe, expect, test } from 'vitest';
import { CONTENTS } from '../../../fixtures/contents.js';
import { attachment, files, mail, tar } from '../../support/build.js';
import { changed, expected, fixture, listing, partsOf } from '../../support/walk.js';

const parts = await partsOf(fixture('split-zip.tgz'), { depth: 2 });
/** As Info-ZIP wrote them: `set.z01` to `set.z04`, and `set.zip`. */
const SET = Object.fromEntries(parts.map(({ filename, body }) => [filename, body]));
const leavesIn = (folder) =>
  expected(
    Object.fromEntries(['a.txt', 'long.log', 'docs/b.pdf'].map((name) => [`${folder}/${name}`, CONTENTS[name]])),
  );
const renamed = (rename) => files(SET).map(({ name, content }) => ({ name: rename(name), content }));
const problemsIn = async (members) => (await partsOf(tar(members))).flatMap(({ error }) => error?.message ?? []);

describe('a split zip', () => {
  test('is joined in a mail, and its siblings keep their ids', async () => {
    const attached = files({ ...SET, 'note.txt': 'note' }).map(({ name, content }) => attachment(name, content));
    const found = await partsOf(mail(attached));
    expect(found.map(({ path, id, error }) => [path, id, error])).toEqual([
      ['note.txt', '6', undefined],
      ...leavesIn('set.zip').map(([path], index) => [path, `2.${index + 1}`, undefined]),
    ]);
  });

  test.each([
    ['SET.ZIP', (name) => name.toUpperCase()],
    ['set.zipx', (name) => name.replace('.z0', '.zx0').replace('.zip', '.zipx')],
  ])('is joined as %s', async (name, rename) => {
    expect(await listing(tar(renamed(rename)))).toEqual(leavesIn(name));
  });

  test.each(['set.z01', 'set.z03', 'set.z04', 'set.zip'])('says that %s is missing', async (missing) => {
    const problems = await problemsIn(files(SET).filter(({ name }) => name !== missing));
    expect(problems.filter((problem) => problem.includes(`${missing} is missing`))).toHaveLength(4);
  });

  test('flags only the member that a changed volume spoils', async () => {
    const rows = await listing(tar(files({ ...SET, 'set.z02': changed(SET['set.z02'], 9) })));
    expect(rows.map(([, , code]) => code)).toEqual([undefined, 'DAMAGED', undefined]);
  });

  test('does not swallow a file that is named as one of its volumes', async () => {
    expect(await listing(tar(files({ ...SET, 'set.z80': 'ld a,b' })))).toContainEqual(['set.z80', 'ld a,b']);
  });

  test('a middle volume alone is flagged, and a file of another format is not', async () => {
    const binary = Buffer.of(0, 1, 2, 3);
    expect(await problemsIn(files({ 'a.z02': binary, 'game.z64': binary, 'notes.z03': 'words' }))).toEqual([
      expect.stringContaining('a.z01 is missing'),
    ]);
  });
});
