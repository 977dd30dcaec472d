import { connect } from 'amqplib';
import { withGateFixedInAsync } from 'r-gatekeeper';
import * as z from 'zod';
import { SentOrder } from './sent-order.js';

// With the worker's delay of ten seconds, a crash is retried for ten minutes.
const deliveryLimit = () => Number(process.env.DELIVERY_LIMIT ?? 60);

export async function openOrders(url: string) {
  const connection = await connect(url);
  const channel = await connection.createConfirmChannel();

  // The dead-letter queue keeps what is rejected, and the delivery limit ends the retries.
  // `assertQueue` fails if the queue exists with other settings: see docs/queues.md.
  await channel.assertExchange('orders.dead', 'fanout');
  await channel.assertQueue('orders.dead');
  await channel.bindQueue('orders.dead', 'orders.dead', '');
  await channel.assertQueue('orders', {
    deadLetterExchange: 'orders.dead',
    arguments: {
      'x-queue-type': 'quorum',
      'x-delivery-limit': deliveryLimit(),
      // These two keep a message until the dead-letter queue has it.
      'x-dead-letter-strategy': 'at-least-once',
      'x-overflow': 'reject-publish',
    },
  });

  // A bad order is refused here, before it is ever a message.
  const send = withGateFixedInAsync(
    { in: SentOrder, out: z.void() },
    (order) =>
      new Promise<void>((resolve, reject) => {
        const properties = { persistent: true, messageId: order.id };
        channel.sendToQueue('orders', Buffer.from(JSON.stringify(order)), properties, (error) =>
          error ? reject(error) : resolve(),
        );
      }),
  );
  return { connection, channel, send };
}
