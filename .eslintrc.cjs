// The places where the value of an expression is not used.
const STATEMENTS = 'ExpressionStatement > *, ForStatement > .init, ForStatement > .update';

const OTHER_PACKAGES = {
  regex: '^(?!\\.|#parser$|zod($|/))',
  message: 'Zod is the only package that is always loaded.',
};
const MULTIPART_FILE = {
  regex: '/multipart\\.js$',
  message: 'This file loads the multipart parser: use import().',
};
const PACKAGES_BUT_THE_PARSER = {
  regex: '^(?!\\.|@remix-run/multipart-parser$)',
  message: 'The multipart parser is the only dependency.',
};

module.exports = {
  root: true,
  ignorePatterns: ['**/dist/**', '**/.next/**', '**/next-env.d.ts'],
  extends: ['eslint:recommended', 'plugin:@typescript-eslint/strict'],
  env: { es2022: true, node: true, browser: true },
  rules: {
    eqeqeq: ['error', 'smart'],
    '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
  },
  overrides: [
    {
      // e2e/, examples/ and bench/ have their own dependencies, so their types may not be installed.
      files: ['src/**/*.ts', 'test/**/*.ts'],
      extends: ['plugin:@typescript-eslint/recommended-type-checked'],
      parserOptions: { projectService: true, tsconfigRootDir: __dirname },
      rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
    },
    {
      files: ['src/**/*.ts'],
      rules: {
        '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
        complexity: ['error', { max: 12, variant: 'modified' }],
        'max-depth': ['error', 3],
        'no-void': ['error', { allowAsStatement: true }],
        'no-return-assign': ['error', 'always'],
        'no-duplicate-imports': 'error',
        'no-restricted-syntax': [
          'error',
          {
            selector: `:matches(AssignmentExpression, UpdateExpression):not(${STATEMENTS})`,
            message: 'Make this change in a statement of its own.',
          },
        ],
        'no-restricted-imports': ['error', { patterns: [OTHER_PACKAGES, MULTIPART_FILE] }],
      },
    },
    {
      files: ['src/adapters/http/multipart.ts'],
      rules: { 'no-restricted-imports': ['error', { patterns: [PACKAGES_BUT_THE_PARSER] }] },
    },
    {
      // Tests are not annotated, and throw and reject with odd values on purpose.
      files: ['test/**/*.ts', 'e2e/**/*.ts'],
      rules: Object.fromEntries(
        [
          'no-unsafe-argument',
          'no-unsafe-assignment',
          'no-unsafe-call',
          'no-unsafe-member-access',
          'no-unsafe-return',
          'no-non-null-assertion',
          'only-throw-error',
          'prefer-promise-reject-errors',
          'require-await',
        ].map((rule) => [`@typescript-eslint/${rule}`, 'off']),
      ),
    },
    { files: ['*.js', '*.mjs', '*.ts', '*.tsx'], parserOptions: { sourceType: 'module' } },
  ],
};
