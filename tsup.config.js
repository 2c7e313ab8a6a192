import { copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { defineConfig } from 'tsup';
import { packedTypes } from './scripts/pack-types.js';

const ENTRIES = { index: 'src/index.ts', types: 'src/registry/index.ts' };

// The two builds below run at once, so neither may clean.
rmSync('dist', { recursive: true, force: true });

export default defineConfig([
  {
    entry: { ...ENTRIES, cli: 'src/cli/main.ts' },
    format: 'esm',
    target: 'node20.19',
    // Each format is a chunk that loads when it first turns up.
    splitting: true,
    removeNodeProtocol: false,
    define: { PACKED_TYPES: JSON.stringify(packedTypes()) },
    // Every supported Node can require an ES module, so CommonJS gets the same copy of each class.
    async onSuccess() {
      copyFileSync('node_modules/mime-db/LICENSE', 'dist/mime-db.LICENSE');
      for (const name of Object.keys(ENTRIES))
        writeFileSync(`dist/${name}.cjs`, `module.exports = require('./${name}.js');\n`);
    },
  },
  // Declarations take most of the time, and only the package's users and its own tests of types need them.
  ...(process.env.SKIP_TYPES ? [] : [{ entry: ENTRIES, format: ['esm', 'cjs'], dts: { only: true } }]),
]);
