import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, locate, start, temporaryFolder } from './processes.js';

export async function startRedis() {
  const port = await freePort();
  const args = [
    '--bind',
    '127.0.0.1',
    '--port',
    String(port),
    '--save',
    '',
    '--dir',
    temporaryFolder(),
  ];
  await start(locate('redis-server', 'REDIS_SERVER'), args, /Ready to accept/);
  return { host: '127.0.0.1', port };
}

export async function startRabbit() {
  // The script on the PATH would switch to the system's own user and folders.
  const server = locate('rabbitmq-server', 'RABBITMQ_SERVER', ['/usr/lib/rabbitmq/bin']);
  const home = temporaryFolder();
  const [port, epmdPort, distPort] = [await freePort(), await freePort(), await freePort()];
  // Left to RabbitMQ, this would be a daemon that outlives the tests.
  await start(
    locate('epmd', 'EPMD'),
    ['-d', '-address', '127.0.0.1', '-port', String(epmdPort)],
    /epmd running/,
  );
  writeFileSync(join(home, 'plugins'), '[].');
  await start(server, [], /Starting broker\.\.\. completed/, {
    cwd: home,
    env: {
      HOME: home,
      ERL_EPMD_PORT: String(epmdPort),
      ERL_EPMD_ADDRESS: '127.0.0.1',
      RABBITMQ_NODENAME: `gatekeeper${port}@localhost`,
      RABBITMQ_NODE_IP_ADDRESS: '127.0.0.1',
      RABBITMQ_NODE_PORT: String(port),
      RABBITMQ_DIST_PORT: String(distPort),
      RABBITMQ_MNESIA_BASE: join(home, 'data'),
      RABBITMQ_LOG_BASE: join(home, 'log'),
      RABBITMQ_CONFIG_FILE: join(home, 'rabbitmq'),
      RABBITMQ_ENABLED_PLUGINS_FILE: join(home, 'plugins'),
      RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS: '-kernel inet_dist_use_interface {127,0,0,1}',
    },
  });
  return `amqp://127.0.0.1:${port}`;
}
