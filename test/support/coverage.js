// Vitest kills its workers, so they would never write what `npm run coverage` reads.
import { takeCoverage } from 'node:v8';
import { afterAll } from 'vitest';

afterAll(() => takeCoverage());
