import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const parser = (name: string) => ({
  '#parser': fileURLToPath(new URL(`src/core/parser/${name}.ts`, import.meta.url)),
});
const shared = { testTimeout: 120_000, restoreMocks: true, isolate: false };

export default defineConfig({
  test: {
    // Vitest would leave one core idle, which doubles the time on two.
    maxWorkers: '100%',
    projects: [
      {
        test: {
          ...shared,
          name: 'server',
          alias: parser('server'),
          include: ['test/**/*.test.ts'],
          execArgv: ['--expose-gc'],
          typecheck: {
            enabled: true,
            include: ['test/**/*.test-d.ts'],
            tsconfig: 'test/tsconfig.types.json',
          },
        },
      },
      {
        test: {
          ...shared,
          name: 'portable',
          alias: parser('portable'),
          include: ['test/gate*.test.ts', 'test/core/fail-fast.test.ts'],
        },
      },
      {
        test: {
          ...shared,
          name: 'no-eval',
          alias: parser('server'),
          include: ['test/core/parser/differential.test.ts'],
          execArgv: ['--disallow-code-generation-from-strings'],
          env: { NO_EVAL: '1' },
        },
      },
      {
        test: {
          ...shared,
          name: 'zod-compile',
          alias: parser('server'),
          include: ['test/core/parser/{differential,shortcuts}.test.ts'],
          setupFiles: ['test/support/zod-compile.ts'],
        },
      },
    ],
  },
});
