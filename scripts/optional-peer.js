import { readdirSync, readFileSync } from 'node:fs';

const PLAIN = "await import('openpgp')";
/** webpack drops the second branch unread. `imports` in package.json leads it to the files of `webpack/`. */
const BY_TOOL = `(typeof __webpack_require__ === 'function' ? await import('#openpgp') : ${PLAIN})`;

/** A build plugin that lets webpack pass over an absent `openpgp` in silence, as other bundlers do by themselves. */
export const optionalPeer = {
  name: 'optional peer',
  transform: {
    filter: { code: PLAIN },
    handler: (code) => ({ code: code.replaceAll(PLAIN, BY_TOOL), map: null }),
  },
  resolveId: { filter: { id: /^#openpgp$/ }, handler: () => false },
};

export const webpackFiles = {
  name: 'webpack files',
  generateBundle() {
    for (const name of readdirSync('scripts/webpack')) {
      this.emitFile({ type: 'asset', fileName: `webpack/${name}`, source: readFileSync(`scripts/webpack/${name}`) });
    }
  },
};
