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
      'adapters/http': 'src/adapters/http.ts',
      'adapters/action': 'src/adapters/action.ts',
      'adapters/queue': 'src/adapters/queue.ts',
    },
    // tsup sets `baseUrl`, which TypeScript 6 deprecates.
    compilerOptions: { ignoreDeprecations: '6.0' },
  },
});
