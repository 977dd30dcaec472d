export { toAmqpHandler } from './amqp.js';
export { toBullProcessor } from './bullmq.js';
export { toConsumer } from './consumer.js';
export type { Verdict } from './verdict.js';
