import { defineConfig } from 'tsup';

export default defineConfig({
  entry: { index: 'src/index.ts', types: 'src/registry/index.ts', cli: 'src/cli/main.ts' },
  format: 'esm',
  target: 'node20.19',
  // Each format is a chunk that loads when it first turns up, and both entries share one copy of each class.
  splitting: true,
  removeNodeProtocol: false,
  clean: true,
  dts: !process.env.SKIP_TYPES && { entry: { index: 'src/index.ts', types: 'src/registry/index.ts' } },
});
