import { resolve } from 'node:path';
import { defineConfig } from 'rolldown';
import manifest from './package.json' with { type: 'json' };
import { withoutFacades } from './scripts/facades.js';
import { licences } from './scripts/licences.js';
import { meteringPatch } from './scripts/meter-seven-zip.js';
import { optionalPeer, webpackFiles } from './scripts/optional-peer.js';
import { disputedExtensions, packedTypes } from './scripts/pack-types.js';
import { ownSourceMaps } from './scripts/source-maps.js';

const ENTRIES = { index: 'src/index.ts', types: 'src/registry/index.ts' };

/** Node pays for each file that it imports, so all that loads at the start lies in two, and the zip reader in a third. */
const GROUPS = [
  { name: 'registry', test: /src[\\/]registry[\\/]/, priority: 2 },
  { name: 'engine', test: /src[\\/](?!cli)/, tags: ['$initial'], priority: 1 },
  { name: 'zip', test: /(archives|formats)[\\/]zip[\\/](?!decrypt|unlock)/ },
];

const define = {
  PACKED_TYPES: JSON.stringify(packedTypes()),
  DISPUTED_EXTENSIONS: JSON.stringify(disputedExtensions()),
  METERING: JSON.stringify(meteringPatch()),
};

const standIn = (name) => resolve(`scripts/stand-ins/${name}.js`);
const WEB_BUFFER = resolve('src/platform/web/stand-ins/buffer.ts');

const alias = {
  'iconv-lite$': standIn('iconv-lite'),
  // These two entries need none of Node's modules.
  fflate$: 'fflate/browser',
  'file-type$': 'file-type/core',
  debug: standIn('debug'),
  string_decoder: standIn('string-decoder'),
  stream: false,
};

const installed = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

// A library that is no dependency is built in: Jest cannot load those that are ES modules only, a bundle of ES modules
// cannot run those that require Node's modules, and of the rest we use only a small piece.
const forNode = {
  input: { ...ENTRIES, cli: 'src/cli/main.ts' },
  platform: 'node',
  external: new RegExp(`^(node:|(${installed.join('|')})(/|$))`),
  resolve: {
    alias: { ...alias, 'safer-buffer': standIn('safer-buffer') },
  },
  transform: { target: 'node20.19', define: { ...define, HAS_SHORTCUTS: 'true' } },
  treeshake: { moduleSideEffects: false },
  plugins: [licences('mime-db'), optionalPeer('node'), ownSourceMaps, webpackFiles, withoutFacades],
  output: {
    dir: 'dist',
    format: 'esm',
    cleanDir: true,
    // Node decodes such a file faster, and keeps it in half the memory.
    charset: 'ascii',
    polyfillRequire: false,
    sourcemap: true,
    comments: false,
    codeSplitting: { groups: GROUPS },
  },
};

// It holds all its libraries, since several of them ask for Node's modules, which a user's bundler would have to supply.
const forWeb = {
  input: ENTRIES,
  platform: 'browser',
  tsconfig: 'tsconfig.web.json',
  external: ['openpgp'],
  resolve: { alias: { ...alias, 'safer-buffer': WEB_BUFFER } },
  transform: {
    target: 'es2023',
    define: { ...define, HAS_SHORTCUTS: 'false' },
    inject: { Buffer: [WEB_BUFFER, 'Buffer'] },
  },
  treeshake: { moduleSideEffects: false },
  plugins: [licences('mime-db'), optionalPeer('web')],
  output: { dir: 'dist/web', format: 'esm', comments: false, minify: true, codeSplitting: { groups: GROUPS } },
};

// Each format is a chunk that loads when it first turns up.
export default defineConfig([forNode, forWeb]);
