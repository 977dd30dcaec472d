export { withGate, withGateAsync, withGateFixedIn, withGateFixedInAsync } from './gate.js';
export type { GateError, GateErrorKind, GateResult } from './gate.js';
export {
  isGateHandlerError,
  isGateInputError,
  isGateOutputError,
  isGateResultError,
  isGateResultOk,
} from './guards.js';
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
