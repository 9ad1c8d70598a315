import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import NoSkipsReporter from './test/support/no-skips-reporter.js';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed-properties.ts'],
    // The slowest tests wait on real time, so even two cores gain from two workers.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testTimeout: 120_000,
    hookTimeout: 120_000,
    reporters: ['default', new NoSkipsReporter()],
  },
});
