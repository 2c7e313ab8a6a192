import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { MimeExpander } from 'mime-expander';
import { onTestFinished } from 'vitest';

export const fixturePath = (name) => fileURLToPath(new URL(`../../fixtures/files/${name}`, import.meta.url));
export const fixture = (name) => readFileSync(fixturePath(name));

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

export const bytesOf = async (content) =>
  content instanceof Uint8Array ? Buffer.from(content) : Buffer.concat(await collect(content));

export const partsOf = (input, options, info) => collect(new MimeExpander(options).parts(input, info));

export const onlyPart = async (...args) => {
  const parts = await partsOf(...args);
  if (parts.length !== 1) throw new Error(`expected one part, not ${parts.map(({ path }) => path).join(', ')}`);
  return parts[0];
};

/** Each part as its path and its body, one byte in each character, and then any error's code. */
export const rowsOf = (parts) =>
  parts.map(({ path, body, error }) => [path, body.toString('latin1'), ...(error ? [error.code] : [])]);

export const listing = async (...args) => rowsOf(await partsOf(...args));

/** `{ path: content }` in the form that `listing` gives. */
export const expected = (leaves) =>
  Object.entries(leaves).map(([path, content]) => [path, Buffer.from(content).toString('latin1')]);

/** The sizes repeat. */
export function chunked(bytes, ...sizes) {
  return Readable.from(
    (function* () {
      for (let at = 0, turn = 0; at < bytes.length; at += sizes[turn++ % sizes.length])
        yield bytes.subarray(at, at + sizes[turn % sizes.length]);
    })(),
  );
}

export function changed(bytes, at, mask = 0x55) {
  const copy = Buffer.from(bytes);
  copy[at < 0 ? copy.length + at : at] ^= mask;
  return copy;
}

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'expander-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The path of a temporary file with that name and content. */
export function saved(name, content) {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, content);
  return path;
}

export function runNode(args, options) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    encoding: 'utf8',
    timeout: 60_000,
    ...options,
  });
  return { status, stdout, stderr };
}

/** The text of each regular file below a folder, by path. It follows no link. */
export function filesIn(folder, prefix = '') {
  const found = {};
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) Object.assign(found, filesIn(path, `${prefix}${entry.name}/`));
    else if (entry.isFile()) found[prefix + entry.name] = readFileSync(path, 'utf8');
  }
  return found;
}

export const bodiesOf = async (input, info) => (await listing(input, {}, info)).flatMap(([, ...rest]) => rest);
export const namesOf = async (...args) => (await partsOf(...args)).map(({ originalName }) => originalName);
export const textsOf = async (...args) => (await partsOf(...args)).map((part) => part.error?.code ?? part.text());
export const codesOf = async (...args) =>
  (await partsOf(...args)).map(({ size, error }) => (error ? [size, error.code] : 'sound'));

/** A temporary folder that holds `{ path: content }`. */
export function folderWith(contents) {
  const folder = temporaryFolder();
  for (const [path, content] of Object.entries(contents)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}
