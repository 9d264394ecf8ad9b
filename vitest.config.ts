import { defineConfig } from 'vitest/config';

const shared = {
  setupFiles: ['test/support/setup.ts'],
  testTimeout: 180_000,
  hookTimeout: 300_000,
  expect: { poll: { timeout: 60_000, interval: 100 } },
};

export default defineConfig({
  test: {
    // Most tests wait for a child process, so no core is kept free.
    maxWorkers: '100%',
    projects: [
      {
        test: {
          ...shared,
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/servers/**', '**/*.browser.test.ts'],
        },
      },
      {
        test: {
          ...shared,
          name: 'cluster',
          include: ['test/servers/cluster/*.test.ts'],
          globalSetup: ['test/servers/binaries.ts'],
          fileParallelism: false,
        },
      },
      { test: { ...shared, name: 'sync', include: ['test/servers/sync/*.test.ts'], testTimeout: 600_000 } },
      {
        test: {
          ...shared,
          name: 'mesh',
          include: ['test/servers/mesh/*.test.ts'],
          testTimeout: 900_000,
          fileParallelism: false,
        },
      },
      { test: { ...shared, name: 'browser', include: ['test/**/*.browser.test.ts'] } },
    ],
  },
});
