import { MimeExpander, sevenZipPlugin } from 'mime-expander';
import { expect, onTestFinished, test } from 'vitest';
import { CATALOG } from '../../../fixtures/catalog.js';
import { tar } from '../../support/build.js';
import { sevenZip } from '../../support/seven-zip.js';
import { collect, expected, fixture, fixturePath, listing, partsOf, runNode } from '../../support/walk.js';

const SOLID = expected(CATALOG['solid.7z'].leaves);
const liveWorkers = () => process.report.getReport().workers.length;

/** Counts the workers that start during a test. */
function watchWorkers() {
  const counts = { started: 0 };
  const note = () => counts.started++;
  process.on('worker', note);
  onTestFinished(() => process.off('worker', note));
  return counts;
}

/** An archive of three members, too large for its command to end before the first has been read. */
const large = (letter) =>
  sevenZip(['a', 'b', 'c'].map((name) => ({ name, packed: Buffer.alloc(1 << 20, letter + name) })));

test.each(['newc.cpio', 'gnu.ar'])('a program that lists only this plugin opens a %s, with no worker', async (name) => {
  const workers = watchWorkers();
  const parts = await partsOf(fixture(name), { plugins: [sevenZipPlugin] });
  expect([workers.started, parts.map(({ path }) => path)]).toEqual([0, Object.keys(CATALOG[name].leaves)]);
});

test('archives that follow each other share one worker, whatever crashes in it, also in the next walk', async () => {
  const workers = watchWorkers();
  const names = Array.from({ length: 450 }, (_, index) => (index % 90 === 0 ? 'locked-list.7z' : 'solid.7z'));
  const input = tar(names.map((name) => ({ name, content: fixture(name) })));
  const parts = await partsOf(input, { passwords: ['wrong', 'secret'] });
  expect(parts.filter(({ error }) => !error)).toHaveLength(450 * 3);
  expect(await listing(fixture('solid.7z'))).toEqual(SOLID);
  expect(workers.started).toBeLessThanOrEqual(1);
}, 60_000);

test('twelve archives inside one another need no more than the pool', async () => {
  const parts = await partsOf(fixture('nested.7z'));
  expect(parts.map(({ body, error }) => error ?? body.length)).toEqual([700, ...Array(12).fill(1 << 20)]);
  expect(liveWorkers()).toBeLessThanOrEqual(4);
});

test('walks that stall hold up no other, and each then goes on with its own bytes', async () => {
  const letters = [...'ABCDEFGHIJKL'];
  const loops = letters.map((letter) => new MimeExpander().parts(large(letter)));
  const firsts = await Promise.all(loops.map((loop) => loop.next()));
  expect(await listing(fixture('solid.7z'))).toEqual(SOLID);
  expect(liveWorkers()).toBeLessThanOrEqual(4);
  for (const [index, letter] of letters.entries()) {
    const parts = [firsts[index].value, ...(await collect(loops[index]))];
    const areOwn = parts.map(({ body, filename }) => body.equals(Buffer.alloc(1 << 20, letter + filename[0])));
    expect(areOwn).toEqual([true, true, true]);
  }
}, 30_000);

test('walks whose input stalls hold up no other for long, and one that waits can be aborted', async () => {
  let stalls = 0;
  const controller = new AbortController();
  const { signal } = controller;
  let allStalled;
  const stalled = new Promise((resolve) => {
    allStalled = resolve;
  });
  class StallingBlob extends Blob {
    slice(start, end) {
      if (start < 1 << 20 || start > 2 << 20) return super.slice(start, end);
      if (++stalls === 4) allStalled();
      return { arrayBuffer: () => new Promise(() => {}) };
    }
  }
  const walks = [...'ABCD'].map((letter) => partsOf(new StallingBlob([large(letter)]), {}, { signal }));
  await stalled;
  await expect(partsOf(fixture('solid.7z'), {}, { signal: AbortSignal.timeout(50) })).rejects.toThrow('timeout');
  expect(await listing(fixture('solid.7z'))).toEqual(SOLID);
  controller.abort(new Error('enough'));
  expect((await Promise.allSettled(walks)).map(({ reason }) => reason.message)).toEqual(Array(4).fill('enough'));
}, 30_000);

test('an idle pool does not keep the process alive', () => {
  const script = `import { MimeExpander, Source } from 'mime-expander';
    const walk = () => new MimeExpander().walk(Source.file(${JSON.stringify(fixturePath('solid.7z'))}));
    await Promise.all(Array.from({ length: 6 }, walk));
    process.on('exit', () => console.log(process.report.getReport().workers.length > 0));`;
  // The workers are still there at the end, so it has not waited for them.
  expect(runNode(['--input-type=module', '-e', script])).toMatchObject({ status: 0, stdout: 'true\n' });
});

test('a worker that dies flags its archive, and the next walk gets another', () => {
  const script = `import { MimeExpander, Source } from 'mime-expander';
    const walk = async () => {
      const codes = [];
      await new MimeExpander().walk(Source.file(${JSON.stringify(fixturePath('solid.7z'))}), (part) => codes.push(part.error?.code ?? 'sound'));
      console.log([...new Set(codes)].join());
    };
    let newest;
    let isDoomed = true;
    process.on('worker', (worker) => {
      newest = worker;
      if (isDoomed) worker.terminate();
    });
    await walk();
    isDoomed = false;
    await walk();
    await newest.terminate();
    await walk();`;
  expect(runNode(['--input-type=module', '-e', script])).toMatchObject({
    status: 0,
    stdout: 'DAMAGED\nsound\nsound\n',
  });
});
