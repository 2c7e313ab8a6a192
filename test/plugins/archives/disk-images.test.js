import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { CONTENTS } from '../../../fixtures/contents.js';
import { fixture, onlyPart, partsOf } from '../../support/walk.js';

const image = (name) => gunzipSync(fixture(`${name}.gz`));
const soundNames = async (input) => (await partsOf(input)).map(({ path, error }) => error?.code ?? path);

test.each([
  ['fat.img', 'application/x-raw-disk-image'],
  ['gpt.img', 'application/x-raw-disk-image'],
  ['fixed.vhd', 'application/x-virtualbox-vhd'],
  ['dynamic.vhd', 'application/x-virtualbox-vhd'],
  ['ntfs.vhdx', 'application/x-vhdx'],
])('%s is known by its content, and stays whole if %s is expected', async (name, type) => {
  const input = image(name);
  expect(await onlyPart(input, { expects: [type] })).toMatchObject({ type, size: input.length, error: undefined });
});

test.each(['fat.img', 'ntfs.img', 'gpt.img', 'fixed.vhd', 'dynamic.vhd', 'ntfs.vhdx'])(
  'a %s that is cut in a file is flagged',
  async (name) => {
    const input = image(name);
    const cut = input.subarray(0, Math.max(input.indexOf(CONTENTS['a.txt'].subarray(0, 99)) + 99, 8200));
    expect((await partsOf(cut)).map(({ error }) => error?.code).join()).toMatch(/TRUNCATED|DAMAGED/);
  },
);

test('where a disk has several partitions, each is a container', async () => {
  const paths = await soundNames(image('two-partitions.img'));
  expect(paths.filter((path) => path.endsWith('a.txt'))).toEqual(['0.img/a.txt', '1.img/a.txt']);
  expect(paths).toHaveLength(6);
});

test('an alternate stream of NTFS is a file', async () => {
  expect((await partsOf(image('streams.img'))).map(({ originalName, body }) => [originalName, body])).toEqual([
    ['a.txt', CONTENTS['a.txt']],
    ['a.txt:hidden', CONTENTS['report.xml']],
  ]);
});

test("a file cannot hide among NTFS's tables", async () => {
  expect(await soundNames(image('system-folder.img'))).toContain('[SYSTEM]/$a.txt');
});

test.each(['fat.img', 'ntfs.img', 'gpt.img'])('the boot code of a %s alone is a plain file', async (name) => {
  const part = await onlyPart(image(name).subarray(0, 2048));
  expect(part).toMatchObject({ type: 'application/octet-stream', error: undefined });
});

test('a Linux kernel is no disk', async () => {
  const kernel = Buffer.alloc(20_000);
  // From setup_sects on, as the boot protocol lays it out.
  kernel.write('27010000d007000000ffff000055aaeb6a48647253', 497, 'hex');
  expect(await onlyPart(kernel)).toMatchObject({ type: 'application/octet-stream', error: undefined });
});

test('VHDL source named .vhd is text', async () => {
  const part = await onlyPart(Buffer.from('entity adder is\nend adder;\n'), {}, { filename: 'adder.vhd' });
  expect(part).toMatchObject({ type: 'text/plain', error: undefined });
});
