import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test: {
    include: ['test/**/*.test.js'],
    // The tests import the built package by its name, as users do, and Node loads it untransformed.
    server: { deps: { external: [/\/dist\//] } },
    setupFiles: process.env.NODE_V8_COVERAGE ? ['test/support/coverage.js'] : [],
    testTimeout: 120_000,
    env: { TZ: 'UTC', ...(mode === 'exhaustive' && { EXHAUSTIVE: '1' }) },
  },
}));
