import { connect, type ConfirmChannel, type Message } from 'amqplib';
import { withGateFixedInAsync } from 'r-gatekeeper';
import * as z from 'zod';
import { SentOrder } from './sent-order.ts';

// By default, a crash is retried for ten minutes.
const deliveryLimit = () => Number(process.env.DELIVERY_LIMIT ?? 60);
const retryDelayMs = () => Number(process.env.RETRY_DELAY_MS ?? 10_000);

const quorumArguments = () => ({
  'x-queue-type': 'quorum',
  // Ends the deliveries of a message that kills its worker.
  'x-delivery-limit': deliveryLimit(),
  // These two keep a message until the next queue has it.
  'x-dead-letter-strategy': 'at-least-once',
  'x-overflow': 'reject-publish',
});

export async function openOrders(url: string) {
  const connection = await connect(url);
  const channel = await connection.createConfirmChannel();

  // The dead-letter queue keeps what is rejected or has no retry left.
  // `assertQueue` fails if the queue exists with other settings: see docs/queues.md.
  await channel.assertExchange('orders.dead', 'fanout');
  await channel.assertQueue('orders.dead');
  await channel.bindQueue('orders.dead', 'orders.dead', '');
  await channel.assertQueue('orders', {
    deadLetterExchange: 'orders.dead',
    arguments: quorumArguments(),
  });
  // Nothing consumes this queue. A message goes back to `orders` when it expires.
  await channel.assertQueue('orders.retry', {
    deadLetterExchange: '',
    deadLetterRoutingKey: 'orders',
    arguments: quorumArguments(),
  });

  // A bad order is refused here, before it is ever a message.
  const send = withGateFixedInAsync(
    { in: SentOrder, out: z.void() },
    (order) =>
      new Promise<void>((resolve, reject) => {
        const properties = { persistent: true, messageId: order.reference };
        channel.sendToQueue('orders', Buffer.from(JSON.stringify(order)), properties, (error) =>
          error ? reject(error) : resolve(),
        );
      }),
  );
  return { connection, channel, send };
}

/**
 * Stands in for the channel in `toAmqpHandler`, and sends each retry to `orders.retry`. A message
 * that waited in the worker would keep its prefetch slot, and block the ones behind it.
 */
export function withRetryQueue(channel: ConfirmChannel) {
  const ack = (message: Message) => channel.ack(message);

  function nack(message: Message, _allUpTo: boolean, shouldRetry: boolean) {
    const { content, properties } = message;
    const retryCount = Number(properties.headers?.retryCount ?? 0) + 1;
    if (!shouldRetry || retryCount > deliveryLimit()) return channel.reject(message, false);
    const headers = {
      ...properties.headers,
      retryCount,
      // RabbitMQ would route by `CC` again, and may take an old `x-death` for a dead-letter cycle.
      CC: undefined,
      'x-death': undefined,
    };
    // RabbitMQ closes the channel if `userId` is not this connection's user.
    const copy = { ...properties, headers, userId: undefined, expiration: retryDelayMs() };
    channel.sendToQueue('orders.retry', content, copy, (error) => {
      // Without an ack, the broker delivers the message again when the channel closes.
      if (!error) ack(message);
    });
  }

  return { ack, nack };
}
