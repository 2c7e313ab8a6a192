// As an ES module it spares its importer Rolldown's helpers, which would be one more file at every start.
export { default } from 'iconv-lite/lib/index.js';
