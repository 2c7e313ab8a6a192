import { readdirSync, readFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^licen[sc]e/i.test(file));
  if (files.length === 0) throw new Error(`${name} is bundled, but has no licence file`);
  const texts = files.map((file) => readFileSync(join(folder, file), 'utf8').trim());
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}

/** A build plugin that writes the licence of every package whose code is in the output, and of those named. */
export const licences = (...named) => ({
  name: 'licences',
  generateBundle(_, bundle) {
    const modules = Object.values(bundle)
      .flatMap((chunk) => chunk.moduleIds ?? [])
      .filter(isAbsolute);
    const folders = modules.flatMap((id) => id.match(/^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/) ?? []);
    const notices = [...new Set([...folders, ...named.map((name) => join('node_modules', name))])].map(noticeOf).sort();
    this.emitFile({ type: 'asset', fileName: 'LICENSES', source: `${notices.join(`\n\n${'-'.repeat(80)}\n\n`)}\n` });
  },
});
