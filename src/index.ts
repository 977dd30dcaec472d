export { FieldError } from './errors/field-error.js';
export { formatGateError } from './errors/format.js';
export { passOn } from './errors/pass-on.js';
export { PublicError } from './errors/public-error.js';
export { unwrap } from './errors/unwrap.js';
export { createGateFactory } from './factory/index.js';
export type { Allowed, GateFactory } from './factory/types.js';
export { withGate, withGateAsync, withGateFixedIn, withGateFixedInAsync } from './gate.js';
export type { Gate, GateError, GateErrorKind, GateOptions, GateResult } from './gate.js';
export {
  isGateHandlerError,
  isGateInputError,
  isGateOutputError,
  isGateResultError,
  isGateResultOk,
} from './guards.js';
export { toPlainResult } from './errors/plain.js';
export type { PlainIssue } from './errors/issues.js';
export type { PlainError, PlainResult } from './errors/plain.js';
export type {
  GateHandler,
  GateHandlerAsync,
  GateHandlerAsyncFromSchemas,
  GateHandlerAsyncResult,
  GateHandlerFromSchemas,
  GateHandlerInput,
  GateHandlerResult,
  GateSchemas,
  GateSchemaType,
} from './core/types.js';
