import { toFetchHandler } from 'r-gatekeeper/http';
import { toConsumer } from 'r-gatekeeper/queue';

/** What a gate's failure means over HTTP, and in a queue. */
export async function meaningOf(gate: unknown, options: object) {
  const route = toFetchHandler(gate as never, options as never);
  const response = await route(new Request('http://localhost'));
  const { action } = await toConsumer(gate as never, options as never)({});
  return [response.status, (await response.json()).detail, action];
}

export const CRASH = [500, 'Something went wrong', 'retry'];

export const raise = (thrown: unknown) => (): never => {
  throw thrown;
};
