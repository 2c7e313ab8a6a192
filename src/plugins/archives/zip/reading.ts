// Every zip needs both, and one import costs a fresh process less than two.

export { expandZip } from '../../../formats/zip/zip-reader.js';
export { identifyZip } from './packages.js';
