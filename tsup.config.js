import { readFileSync, writeFileSync } from 'node:fs';
import { defineConfig } from 'tsup';

const declarations = {
  entry: { index: 'src/index.ts', types: 'src/registry/index.ts' },
  format: ['esm', 'cjs'],
  dts: { only: true },
};

/** Jest refuses `import()` in CommonJS. */
const requireOnDemand = {
  name: 'require on demand',
  setup(build) {
    build.onLoad({ filter: /\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/\bimport\((["`][^"`]+["`])\)/g, '(async () => require($1))()'),
    }));
  },
};

/** Jest's jsdom environment lacks these globals, or has its own, of which a `Buffer` is no instance. */
const NODE_GLOBALS = `
const { TextDecoder, TextEncoder } = require('node:util');
const { setImmediate } = require('node:timers');
const { DecompressionStream, ReadableStream, TransformStream } = require('node:stream/web');
const Uint8Array = Object.getPrototypeOf(Buffer);`;

// For loaders that cannot require an ES module, such as Jest. Each of Rolldown's chunks becomes one file, so formats
// still load on first use, and both entries share their classes.
const commonJs = {
  entry: ['dist/*.js', '!dist/cli.js'],
  outDir: 'dist/cjs',
  format: 'cjs',
  target: 'node20.19',
  bundle: false,
  banner: { js: `'use strict';${NODE_GLOBALS}` },
  minifyWhitespace: true,
  removeNodeProtocol: false,
  outExtension: () => ({ js: '.js' }),
  define: {
    'import.meta.url': '__filename',
    'globalThis.TextDecoder': 'TextDecoder',
    'globalThis.TextEncoder': 'TextEncoder',
  },
  esbuildPlugins: [requireOnDemand],
  async onSuccess() {
    writeFileSync('dist/cjs/package.json', JSON.stringify({ type: 'commonjs' }));
  },
};

export default defineConfig([declarations, commonJs]);
