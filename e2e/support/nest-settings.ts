/** The compiler options of a Nest project that the manual does not mention. */
export const NEST_SETTINGS = {
  target: 'ES2023',
  declaration: true,
  emitDecoratorMetadata: true,
  experimentalDecorators: true,
  skipLibCheck: true,
  strict: true,
  types: ['node'],
};
