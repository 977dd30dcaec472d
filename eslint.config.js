import { FlatCompat } from '@eslint/eslintrc';
import js from '@eslint/js';
import layers from './.ci/layers.js';
import config from './.eslintrc.cjs';

const compat = new FlatCompat({
  baseDirectory: import.meta.dirname,
  recommendedConfig: js.configs.recommended,
});

export default [
  { ignores: config.ignorePatterns },
  ...compat.config(config),
  {
    files: ['src/**/*.ts'],
    plugins: { local: { rules: { layers } } },
    rules: { 'local/layers': 'error' },
  },
];
