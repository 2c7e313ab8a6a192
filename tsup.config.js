import { defineConfig } from 'tsup';

// Only the declarations are made here; the code is rolldown's.
export default defineConfig({
  entry: { index: 'src/index.ts', types: 'src/registry/index.ts' },
  format: ['esm', 'cjs'],
  dts: { only: true },
});
