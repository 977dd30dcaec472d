import { createGateFactory, formatGateError, withGate, withGateAsync } from 'r-gatekeeper';
import { toFormAction } from 'r-gatekeeper/action';
import { fromForm } from 'r-gatekeeper/form';
import { toFetchHandler } from 'r-gatekeeper/http';
import { toConsumer } from 'r-gatekeeper/queue';
import * as z from 'zod';

const URL_ENCODED = 'application/x-www-form-urlencoded';

const part = (name, text) =>
  `--b1\r\nContent-Disposition: form-data; name=${name}\r\n\r\n${text}\r\n`;
const DOT_NET_FORM = `${part('name', 'thé')}${part('qty', 6)}--b1--\r\n`;
const HAND_WRITTEN_FORM = DOT_NET_FORM.replace('; name=qty', ';name="qty"');

/** Goes through all five entries, and reports what came back for the test to judge. */
export async function smoke() {
  let compiled = false;
  globalThis.Function = new Proxy(Function, {
    construct(target, args) {
      const built = new target(...args);
      // Zod's compiler passes its sentinel first.
      compiled ||= args[0] === 'INVALID';
      return built;
    },
  });

  const schemas = { in: z.object({ name: z.string(), qty: z.int() }), out: z.string() };
  const describe = ({ name, qty }) => `${qty} ${name}`;
  const gate = withGateAsync(schemas, async (order) => describe(order));
  const quiet = { onError() {} };
  const handle = toFetchHandler(gate, { accept: ['json', 'form'] });
  const post = async (body, headers) => {
    const response = await handle(
      new Request('http://localhost/', { method: 'POST', body, headers }),
    );
    const json = await response.json();
    return `${response.status} ${json.detail ?? json}`;
  };
  const json = { 'content-type': 'application/json' };
  const form = (qty) => {
    const data = new FormData();
    data.set('name', 'thé');
    data.set('qty', qty);
    return data;
  };
  const passThrough = withGateAsync(schemas, () => Promise.reject(new Response('on')));
  class Refusal extends Error {}
  let heard;
  const stepped = createGateFactory()
    .expose(Refusal)
    .onResult(({ name, durationMs }) => (heard = `${name} ${durationMs >= 0}`))
    .around(({ run }) => run())
    .before(({ context, allow }) => (context.user ? allow() : Promise.reject(new Refusal('No'))))(
    'stepped',
    schemas,
    describe,
  );

  const round = async () => [
    withGate(schemas, describe)({ name: 'thé', qty: 1 }).data,
    formatGateError((await gate({ name: 'thé' })).error),
    await passThrough({ name: '', qty: 1 }).catch((response) => response.text()),
    fromForm(schemas.in).parse(new URLSearchParams('name=a&qty=2')).qty,
    await post('{"name":"thé","qty":3}', json),
    await post(form('4')),
    await post(DOT_NET_FORM, { 'content-type': 'multipart/form-data; boundary="b1"' }),
    await post(HAND_WRITTEN_FORM, { 'content-type': 'multipart/form-data; boundary=b1' }),
    await post(Uint8Array.of(34, 0xe9, 34), json),
    await post('name=%E2%82%AC+é%&qty=8', { 'content-type': URL_ENCODED }),
    await post('name=%80+%E9%&qty=9', { 'content-type': `${URL_ENCODED}; charset=windows-1252` }),
    await post('name=%E9&qty=1', { 'content-type': URL_ENCODED }),
    (await toFormAction(gate)(null, form('x'))).values.qty,
    (await toConsumer(gate)(new TextEncoder().encode('{"name":"thé","qty":5}'))).data,
    (await toConsumer(gate, quiet)('{')).action,
    (await stepped({ name: 'thé', qty: 7 }, { user: 'ada' })).data,
    `${formatGateError((await stepped({})).error)}, ${heard}`,
  ];
  const cold = await round();
  for (let count = 0; count < 60; count++) await round();
  return JSON.stringify({ cold, hot: await round(), compiled });
}
