import { readdirSync, readFileSync } from 'node:fs';

const PLAIN = "await import('openpgp')";
/** The package's ES module for Node needs `import.meta.url`, which a CommonJS bundle lacks. */
const ON_NODE = `(import.meta.url ? ${PLAIN} : require('openpgp'))`;

/**
 * A build plugin that spells the import of `openpgp` so that every bundler finds the package, or passes over its absence
 * in silence. webpack reads only the first branch, where `imports` in package.json leads it to the files of `webpack/`.
 */
export function optionalPeer(platform) {
  const byTool = `(typeof __webpack_require__ === 'function' ? await import('#openpgp') : ${platform === 'node' ? ON_NODE : PLAIN})`;
  return {
    name: 'optional peer',
    transform: { filter: { code: PLAIN }, handler: (code) => ({ code: code.replaceAll(PLAIN, byTool), map: null }) },
    resolveId: { filter: { id: /^#openpgp$/ }, handler: () => false },
  };
}

export const webpackFiles = {
  name: 'webpack files',
  generateBundle() {
    for (const name of readdirSync('scripts/webpack')) {
      this.emitFile({ type: 'asset', fileName: `webpack/${name}`, source: readFileSync(`scripts/webpack/${name}`) });
    }
  },
};
