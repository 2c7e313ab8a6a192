// Rolldown's own command lists every file that it writes, and `npm pack` would pass that list on.
import { build } from 'rolldown';
import configs from '../rolldown.config.js';

for (const config of [configs].flat()) await build(config);
