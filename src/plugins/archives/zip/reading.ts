// Every zip needs both, and one import costs a fresh process less than two.
export { identifyZip } from './packages.js';
export { expandZip } from './zip-reader.js';
