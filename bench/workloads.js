import * as z from 'zod';

const item = () => ({
  sku: z.string().min(1),
  qty: z.int().positive(),
  price: z.number().nonnegative(),
});

export const orderSchema = (extra = {}) =>
  z.object({ id: z.uuid(), email: z.email(), items: z.array(z.object(item())), ...extra });

/** Through JSON, so that its objects and strings are laid out as a request's are. */
export const orderOf = (count, extra = {}) =>
  JSON.parse(
    JSON.stringify({
      id: '3f2b8c1e-9d4a-4b6f-8a2e-1c5d7e9f0a3b',
      email: 'ada@example.com',
      items: Array.from({ length: count }, (_, index) => ({
        sku: `SKU-${index}`,
        qty: 1 + (index % 5),
        price: 9.5 + index,
      })),
      ...extra,
    }),
  );

export const handler = (input) => input;

const richSchema = () =>
  orderSchema({
    note: z.string().optional(),
    coupon: z.string().nullable(),
    status: z.enum(['new', 'paid', 'sent']),
    name: z.string().trim().min(1),
    currency: z.string().default('EUR'),
    payment: z.discriminatedUnion('type', [
      z.object({ type: z.literal('card'), last4: z.string().length(4) }),
      z.object({ type: z.literal('invoice'), days: z.int() }),
    ]),
  });
const rich = {
  coupon: null,
  status: 'paid',
  name: ' Ada ',
  payment: { type: 'invoice', days: 30 },
};

const rowsSchema = () =>
  z.array(
    z.object({
      name: z.string().trim().min(1),
      role: z.enum(['admin', 'member', 'guest']),
      note: z.string().optional(),
    }),
  );
const rows = JSON.parse(
  JSON.stringify(
    Array.from({ length: 20 }, (_, index) => ({
      name: ` User ${index} `,
      role: index ? 'member' : 'admin',
      ...(index % 2 && { note: 'New' }),
    })),
  ),
);

const contactsSchema = () =>
  z.array(z.object({ name: z.string().trim().min(1), email: z.string().trim().pipe(z.email()) }));
const contacts = JSON.parse(
  JSON.stringify(
    Array.from({ length: 20 }, (_, index) => ({
      name: `User ${index}`,
      email: ` user${index}@example.com `,
    })),
  ),
);

export const refinedSchema = () =>
  orderSchema().refine(({ items }) => items.every(({ qty }) => qty < 100));

// The last item, which is the worst case: the compiled parse does all its work before it fails.
const invalid = orderOf(20);
invalid.items[19].qty = 0;

const workload = (makeSchema, input, options) => ({
  schemas: { in: makeSchema(), out: makeSchema() },
  input,
  options,
});

/** Each workload is a list of gates to call in turn. */
export const WORKLOADS = {
  'one field': [workload(() => z.object({ id: z.number() }), { id: 1 })],
  order: [workload(orderSchema, orderOf(20))],
  'rich order': [workload(richSchema, orderOf(20, rich))],
  'trimmed rows': [workload(rowsSchema, rows)],
  'piped emails': [workload(contactsSchema, contacts)],
  '200 items': [workload(orderSchema, orderOf(200))],
  '2,000 items': [workload(orderSchema, orderOf(2000))],
  '50 gates': Array.from({ length: 50 }, (_, index) =>
    workload(
      () => orderSchema({ [`field${index}`]: z.string() }),
      orderOf(20, { [`field${index}`]: 'x' }),
    ),
  ),
  'refined, compile: true': [workload(refinedSchema, orderOf(20), { compile: true })],
  invalid: [workload(orderSchema, invalid)],
};

const signUpSchema = () =>
  z
    .object({
      name: z.string().trim().min(1),
      email: z.email(),
      age: z.int().min(18),
      password: z.string().min(8),
      confirm: z.string(),
    })
    .refine(({ password, confirm }) => password === confirm, { path: ['confirm'] });
const signUp = {
  name: 'Ada',
  email: 'ada@example.com',
  age: 36,
  password: 'correct horse',
  confirm: 'correct horse',
};
const hasSpace = (text) => text.includes(' ');

const orderWith = (row) => orderSchema({ items: z.array(row) });
export const refinedRowsSchema = () => orderWith(z.object(item()).refine(({ qty }) => qty < 100));
export const refinedFieldsSchema = () =>
  orderWith(z.object({ ...item(), sku: z.string().refine((sku) => sku.startsWith('SKU')) }));
export const transformedFieldsSchema = () =>
  orderWith(z.object({ ...item(), sku: z.string().transform((sku) => sku.toUpperCase()) }));

/** Schemas with callbacks, each with the times as fast as its fastest peer that a gate should be. */
export const CALLBACK_WORKLOADS = {
  'the order, refined at its root': [workload(refinedSchema, orderOf(20)), 2],
  'the order, with a transform beside its list': [
    workload(
      () => orderSchema({ email: z.email().transform((text) => text.toLowerCase()) }),
      orderOf(20),
    ),
    2,
  ],
  'a sign-up form, refined at its root': [workload(signUpSchema, signUp), 1],
  'a sign-up form, with a refined field too': [
    workload(
      () => signUpSchema().safeExtend({ password: z.string().min(8).refine(hasSpace) }),
      signUp,
    ),
    1,
  ],
  'a refinement on each row': [workload(refinedRowsSchema, orderOf(20)), 1],
  'a refinement on a field of each row': [workload(refinedFieldsSchema, orderOf(20)), 1],
};
