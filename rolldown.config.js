import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { defineConfig } from 'rolldown';
import { licences } from './scripts/licences.js';
import { packedTypes } from './scripts/pack-types.js';

const ENTRIES = { index: 'src/index.ts', types: 'src/registry/index.ts' };

/** Node pays for each file that it imports, so all that loads at the start lies in two, and the zip reader in a third. */
const GROUPS = [
  { name: 'registry', test: /src[\\/]registry[\\/]/, priority: 2 },
  { name: 'engine', test: /src[\\/](?!cli)/, tags: ['$initial'], priority: 1 },
  { name: 'zip', test: /(archives|formats)[\\/]zip[\\/](?!decrypt|unlock)/ },
];

const extraFiles = {
  name: 'extra files',
  generateBundle() {
    const emit = (fileName, source) => this.emitFile({ type: 'asset', fileName, source });
    emit('mime-db.LICENSE', readFileSync('node_modules/mime-db/LICENSE'));
    // Every supported Node can require an ES module, so CommonJS gets the same copy of each class.
    for (const name of Object.keys(ENTRIES)) emit(`${name}.cjs`, `module.exports = require('./${name}.js');\n`);
  },
};

const define = { PACKED_TYPES: JSON.stringify(packedTypes()) };

const forNode = {
  input: { ...ENTRIES, cli: 'src/cli/main.ts' },
  platform: 'node',
  external: /^(?!\.|#platform\/|src\/|\/|[A-Z]:)/,
  transform: { target: 'node20.19', define },
  plugins: [extraFiles],
  output: { dir: 'dist', format: 'esm', cleanDir: true, comments: false, codeSplitting: { groups: GROUPS } },
};

const standIn = (name) => resolve(`src/platform/web/stand-ins/${name}.ts`);

// It holds its libraries, since several of them ask for Node's modules, which a user's bundler would have to supply.
const forWeb = {
  input: ENTRIES,
  platform: 'browser',
  tsconfig: 'tsconfig.web.json',
  external: ['openpgp'],
  resolve: { alias: { 'safer-buffer': standIn('buffer'), string_decoder: standIn('string-decoder'), stream: false } },
  transform: { target: 'es2023', define, inject: { Buffer: [standIn('buffer'), 'Buffer'] } },
  treeshake: { moduleSideEffects: false },
  plugins: [licences],
  output: { dir: 'dist/web', format: 'esm', comments: false, minify: true, codeSplitting: { groups: GROUPS } },
};

// Each format is a chunk that loads when it first turns up.
export default defineConfig([forNode, forWeb]);
