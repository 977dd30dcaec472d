import { connect } from 'amqplib';
import { withGateFixedInAsync } from 'r-gatekeeper';
import * as z from 'zod';
import { SentOrder } from './sent-order.js';

export async function openOrders(url: string) {
  const connection = await connect(url);
  const channel = await connection.createConfirmChannel();

  // The dead-letter queue keeps what is rejected, and the delivery limit ends the retries.
  await channel.assertExchange('orders.dead', 'fanout');
  await channel.assertQueue('orders.dead');
  await channel.bindQueue('orders.dead', 'orders.dead', '');
  await channel.assertQueue('orders', {
    deadLetterExchange: 'orders.dead',
    arguments: { 'x-queue-type': 'quorum', 'x-delivery-limit': 3 },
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
