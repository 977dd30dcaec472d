import { defineConfig } from 'tsup';

export default defineConfig({
  entry: ['src/**/*.ts'],
  // File by file: a bundler then drops what an app does not import, and `#parser` is left for the
  // user's runtime to resolve through `imports` in package.json.
  bundle: false,
  format: 'esm',
  target: 'es2022',
  clean: true,
  dts: {
    entry: {
      index: 'src/index.ts',
      'form/index': 'src/form/index.ts',
      'adapters/http/index': 'src/adapters/http/index.ts',
      'adapters/action/index': 'src/adapters/action/index.ts',
      'adapters/queue/index': 'src/adapters/queue/index.ts',
    },
    // tsup sets `baseUrl`, which TypeScript 6 deprecates.
    compilerOptions: { ignoreDeprecations: '6.0' },
  },
});
