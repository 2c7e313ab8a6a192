// Readers that are other programs. Each is `undefined` where its program is not installed.
import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const isInstalled = (program) => spawnSync(program, ['--version']).status === 0;

/** `code` has the input in `data` and appends to `files`. One process serves all inputs, a line of hex for each. */
export function python(code) {
  const script = `
import io, sys, warnings
warnings.simplefilter("ignore")
for line in sys.stdin:
    data, files = bytes.fromhex(line), []
    try:
${code.replace(/^/gm, ' '.repeat(8))}
    except Exception:
        pass
    print(",".join(file.hex() for file in files), flush=True)
`;
  let child;
  let answers;
  async function read(bytes) {
    child ??= spawn('python3', ['-c', script], { stdio: ['pipe', 'pipe', 'inherit'] });
    answers ??= createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    child.stdin.write(`${bytes.toString('hex')}\n`);
    return (await answers.next()).value.split(',').map((hex) => Buffer.from(hex, 'hex'));
  }
  return isInstalled('python3') ? read : undefined;
}

/** From a file it goes by a zip's directory, and from a pipe by the local headers. */
export function bsdtar(from) {
  async function read(bytes) {
    const folder = mkdtempSync(join(tmpdir(), 'bsdtar-'));
    const [input, output] = [join(folder, 'input'), join(folder, 'output')];
    try {
      mkdirSync(output);
      writeFileSync(input, bytes);
      spawnSync('bsdtar', ['-xf', from === 'pipe' ? '-' : input, '-C', output], { input: bytes, timeout: 5000 });
      const entries = readdirSync(output, { withFileTypes: true });
      return entries.filter((entry) => entry.isFile()).map(({ name }) => readFileSync(join(output, name)));
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
  return isInstalled('bsdtar') ? read : undefined;
}

export const installed = (readers) => Object.fromEntries(Object.entries(readers).filter(([, read]) => read));
