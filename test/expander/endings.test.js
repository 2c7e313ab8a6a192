import { getEventListeners } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { MimeExpander, Source } from 'mime-expander';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { attachment, files, mail, tar, zip } from '../support/build.js';
import { seeded } from '../support/random.js';
import { chunked, collect, fixture, partsOf, saved, temporaryFolder } from '../support/walk.js';

// Vitest fails the run on an unhandled rejection, so every test here checks for that too.

const NOISE = seeded('endings').bytes(2_000_000);
const MEMBERS = files({ 'a.txt': 'alpha', 'b.bin': NOISE, 'c.bin': NOISE });
/** At its first leaf, a temporary file is open and an inflater is running. */
const NESTED = mail([attachment('x.zip', zip([{ name: 'x.tgz', content: gzipSync(tar(MEMBERS)), method: 0 }]))]);
const OPTIONS = { limits: { maxPartBytes: 3_000_000 } };
const expander = new MimeExpander(OPTIONS);
const failure = new Error('the reason');

const openFiles = () => (existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd').length : 0);
const workers = () => process.report.getReport().workers.length;

afterEach(() => vi.unstubAllEnvs());

/** Each walks an input with the options given, and ends early. */
const ENDINGS = {
  async 'a break from parts'(input, options) {
    for await (const _ of new MimeExpander(options).parts(input)) break;
  },
  async 'a break from streams, in mid-stream'(input, options) {
    for await (const { stream } of new MimeExpander(options).streams(input)) {
      await stream[Symbol.asyncIterator]().next();
      break;
    }
  },
  'a throwing callback': (input, options) =>
    expect(new MimeExpander(options).walk(input, () => Promise.reject(failure))).rejects.toBe(failure),
  'an abort while the callback stalls'(input, options) {
    const controller = new AbortController();
    const stall = () => new Promise(() => controller.abort(failure));
    return expect(new MimeExpander(options).walk(input, stall, { signal: controller.signal })).rejects.toBe(failure);
  },
  'a limit': (input, options) =>
    expect(new MimeExpander({ ...options, limits: { maxTotalBytes: 100 } }).walk(input)).rejects.toMatchObject({
      code: 'LIMIT',
      message: expect.stringMatching(/maxTotalBytes/),
    }),
};

describe.each(Object.entries(ENDINGS))('%s', (_, end) => {
  test('closes the file and leaves no temporary one', async () => {
    const [path, temporary] = [saved('in.eml', NESTED), temporaryFolder()];
    vi.stubEnv('TMPDIR', temporary);
    const before = openFiles();
    await end(Source.file(path), OPTIONS);
    expect([openFiles(), readdirSync(temporary)]).toEqual([before, []]);
  });

  test('destroys the stream', async () => {
    const input = chunked(tar(MEMBERS), 65_536);
    await end(input, OPTIONS);
    expect([input.destroyed, input.readableEnded]).toEqual([true, false]);
  });

  test("leaves 7-Zip's worker to the next walk", async () => {
    await end(fixture('solid.7z'), OPTIONS);
    await end(fixture('solid.7z'), OPTIONS);
    expect(workers()).toBeLessThanOrEqual(1);
  });

  test("lets a user's plugin clean up", async () => {
    const seen = [];
    const plugin = {
      name: 'mine',
      types: ['text/plain'],
      async *expand(_source, { signal }) {
        try {
          for (;;) yield { content: Buffer.alloc(200) };
        } finally {
          seen.push(signal.aborted);
        }
      },
    };
    await end('x', { plugins: [plugin], limits: { maxTotalBytes: 1000 } });
    expect(seen).toEqual([true]);
  });
});

describe.each([
  ['a mail', NESTED],
  ['a tar.gz', gzipSync(tar(MEMBERS))],
  ['a zip', zip(MEMBERS)],
])('half way through %s', (_, bytes) => {
  /** Calls back when the walk has taken half the bytes, and waits for more. */
  function stalling(onStall) {
    let isSent = false;
    return new Readable({
      highWaterMark: 0,
      read() {
        if (isSent) setTimeout(onStall, 20, this);
        else this.push(bytes.subarray(0, bytes.length >> 1));
        isSent = true;
      },
    });
  }

  test("the input's error passes through", async () => {
    const before = openFiles();
    await expect(expander.walk(stalling((input) => input.destroy(failure)))).rejects.toBe(failure);
    expect(openFiles()).toBe(before);
  });

  test('an input that closes early is no success', async () => {
    await expect(expander.walk(stalling((input) => input.destroy()))).rejects.toThrow(/premature close/i);
  });

  test('an abort does not wait for the input', async () => {
    const controller = new AbortController();
    const input = stalling(() => controller.abort(failure));
    const before = openFiles();
    await expect(collect(expander.parts(input, { signal: controller.signal }))).rejects.toBe(failure);
    expect([input.destroyed, openFiles()]).toEqual([true, before]);
  });
});

test('an abort does not wait for a generator, a guesser or a password', async () => {
  const never = () => new Promise(() => {});
  async function* stalled() {
    yield await never();
  }
  for (const [options, input] of [
    [{}, stalled()],
    [{ guesser: never }, 'x'],
    [{ passwords: never }, fixture('aes128.zip')],
  ]) {
    const walking = new MimeExpander(options).walk(input, undefined, { signal: AbortSignal.timeout(50) });
    await expect(walking).rejects.toMatchObject({ name: 'TimeoutError' });
  }
});

test('a signal that has aborted already starts nothing', async () => {
  const [input, callback] = [new PassThrough(), vi.fn()];
  await expect(expander.walk(input, callback, { signal: AbortSignal.abort(failure) })).rejects.toBe(failure);
  expect([input.destroyed, callback.mock.calls]).toEqual([true, []]);
});

test.each(['parts', 'streams', 'mails'])(
  'a loop over %s that is left before it starts ends its input',
  async (method) => {
    const input = Readable.from([Buffer.from('x')]);
    await new MimeExpander()[method](input).return();
    expect(input.destroyed).toBe(true);
  },
);

test('walks that share a signal share one listener', async () => {
  const { signal } = new AbortController();
  await Promise.all(Array.from({ length: 30 }, () => expander.walk('x', undefined, { signal })));
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
});

test('on success a stream is read to its end', async () => {
  const input = chunked(Buffer.concat([tar(MEMBERS), NOISE]), 65_536);
  expect([await expander.walk(input), input.readableEnded]).toEqual([3, true]);
});

test.each(['zipcrypto.zip', 'aes256.zip', 'locked.7z', 'locked-list.7z'])(
  'no password shows after %s',
  async (name) => {
    const parts = await partsOf(fixture(name), { passwords: ['tried-in-vain'] });
    const shown = JSON.stringify(parts) + inspect(parts, { depth: 9, showHidden: true });
    expect(shown).toContain('ENCRYPTED');
    expect(shown).not.toContain('tried-in-vain');
  },
);

test('an abort that comes while the walk lets the event loop run rejects it', async () => {
  const controller = new AbortController();
  function holdThenAbort() {
    setImmediate(() => controller.abort(new Error('stopped')));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  }
  const input = mail([attachment('a.txt', 'a'), attachment('b.txt', 'b')]);
  await expect(new MimeExpander().walk(input, holdThenAbort, { signal: controller.signal })).rejects.toThrow('stopped');
});
