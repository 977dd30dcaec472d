export { FieldError } from './field-error.js';
export { formatGateError } from './format.js';
export { withGate, withGateAsync, withGateFixedIn, withGateFixedInAsync } from './gate.js';
export type { GateError, GateErrorKind, GateResult } from './gate.js';
export {
  isGateHandlerError,
  isGateInputError,
  isGateOutputError,
  isGateResultError,
  isGateResultOk,
} from './guards.js';
export { toPlainResult } from './plain.js';
export type { PlainIssue } from './issues.js';
export type { PlainError, PlainResult } from './plain.js';
export type {
  GateHandler,
  GateHandlerAsync,
  GateHandlerAsyncFromSchemas,
  GateHandlerAsyncResult,
  GateHandlerFromSchemas,
  GateHandlerInput,
  GateHandlerResult,
  GateOptions,
  GateSchemas,
  GateSchemaType,
} from './types.js';
