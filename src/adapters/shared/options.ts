import { assertOptionNames } from '../../core/option-names.js';

// One list for all adapters, because an app may give the same options to several of them.
// prettier-ignore
const ADAPTER_OPTIONS = [
  'context', 'onError',
  'accept', 'maxBodyBytes', 'verify', 'params', 'input', 'status', 'errorStatus', 'respond',
  'bind', 'omitValues', 'keepValues',
  'retry', 'decode', 'retryDelayMs',
];

/** Throws when the app starts, for a mistake that would later skip a check silently. */
export function assertAdapterOptions(options: unknown): void {
  assertOptionNames(options, ADAPTER_OPTIONS);
  // As in `verify: secret && signedWith(secret)`, where the secret is not set.
  if ('verify' in options && typeof options.verify !== 'function') {
    throw new TypeError('The option `verify` must be a function. To check nothing, leave it out');
  }
}
