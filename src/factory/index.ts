import { assertHandler } from '../core/gate-function.js';
import type { GateSchemas } from '../core/types.js';
import type { GateOptions } from '../gate.js';
import type { Chain, Handler } from './chain.js';
import { createFactoryGate } from './gate.js';
import {
  assertErrorClass,
  assertName,
  FACTORY_OPTIONS,
  GATE_OPTIONS,
  onlyFunction,
  readOptions,
} from './set-up.js';
import type { FactoryOptions, GateFactory, GivenContext } from './types.js';

/**
 * Makes a function that makes an app's gates, with shared checks, errors and logging. The type
 * argument is the context: a plain object that each gate takes as its second argument.
 *
 * @param options defaults for the options of each gate
 * @example
 * const publicGate = createGateFactory<{ user: User | undefined }>();
 * const appGate = publicGate.before(({ context: { user }, allow }) =>
 *   user ? allow({ user }) : new PublicError('Sign in', { status: 401 }),
 * );
 * const whoAmI = appGate('whoAmI', { in: z.void(), out: z.string() }, (_, { user }) => user.name);
 */
export function createGateFactory(
  options?: FactoryOptions,
): GateFactory<[context?: unknown], Record<never, never>>;
export function createGateFactory<Context extends object>(
  options?: FactoryOptions,
): GateFactory<[context: GivenContext<Context>], Context>;
export function createGateFactory(options?: FactoryOptions): unknown {
  const defaults = readOptions(options, FACTORY_OPTIONS);
  return toFactory({ defaults, steps: [], exposed: [], listeners: [] });
}

function toFactory(chain: Chain): unknown {
  function factory(
    name: string,
    schemas: GateSchemas,
    handler: Handler,
    own?: GateOptions,
  ): unknown {
    assertName(name);
    assertHandler(handler);
    const options = { ...chain.defaults, ...readOptions(own, GATE_OPTIONS) };
    return createFactoryGate(chain, { name, schemas, handler, options });
  }

  return Object.assign(factory, {
    expose(...classes: unknown[]): unknown {
      const exposed = [...chain.exposed];
      for (const errorClass of classes) {
        assertErrorClass(errorClass);
        exposed.push(errorClass);
      }
      return toFactory({ ...chain, exposed });
    },
    before(...args: unknown[]): unknown {
      const before = onlyFunction('before', args);
      return toFactory({ ...chain, steps: [...chain.steps, { before }] });
    },
    around(...args: unknown[]): unknown {
      const around = onlyFunction('around', args);
      return toFactory({ ...chain, steps: [...chain.steps, { around }] });
    },
    onResult(...args: unknown[]): unknown {
      const listener = onlyFunction('onResult', args);
      return toFactory({ ...chain, listeners: [...chain.listeners, listener] });
    },
  });
}
