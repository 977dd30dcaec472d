import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { freePort } from './ports.js';
import { atEnd, locate, start, temporaryFolder } from './processes.js';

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
  return (await startRabbitNode()).url;
}

/** Also gives a function that runs a shell command in which `rabbitmqctl` controls this broker. */
export async function startRabbitNode() {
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
  const env = {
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
  };
  await start(server, [], /Starting broker\.\.\. completed/, { cwd: home, env });
  const PATH = dirname(server) + delimiter + process.env.PATH;
  const shell = (command: string) =>
    execFileSync('sh', ['-c', command], {
      cwd: home,
      env: { ...process.env, ...env, PATH },
      stdio: 'pipe',
    });
  return { url: `amqp://127.0.0.1:${port}`, shell };
}

/** Starts an empty PostgreSQL, and gives its connection URL. */
export async function startPostgres() {
  const server = locate('postgres', 'POSTGRES', postgresFolders());
  const home = temporaryFolder();
  const user = postgresUser();
  if (user) chownSync(home, user.uid, user.gid);
  const options = { ...user, cwd: home, env: { ...process.env, LC_ALL: 'C' } };
  const data = ['-D', join(home, 'data')];
  execFileSync(
    join(dirname(server), 'initdb'),
    [...data, '--username=postgres', '--auth=trust', '--encoding=UTF8', '--no-sync'],
    options,
  );
  const port = await freePort();
  const settings = ['listen_addresses=127.0.0.1', 'unix_socket_directories=', 'fsync=off'];
  const args = [...data, '-p', String(port), ...settings.flatMap((setting) => ['-c', setting])];
  const { stop } = await start(server, args, /ready to accept connections/, options);
  // After SIGTERM, PostgreSQL would wait for every client to disconnect.
  atEnd(() => stop('SIGINT'));
  return `postgres://postgres@127.0.0.1:${port}/postgres`;
}

/** Debian keeps each version in a folder of its own, which is not on the PATH. */
function postgresFolders() {
  const debian = '/usr/lib/postgresql';
  const versions = existsSync(debian) ? readdirSync(debian) : [];
  const folders = versions.map((version) => join(debian, version, 'bin'));
  return [...process.env.PATH!.split(delimiter), ...folders];
}

/** PostgreSQL refuses to run as root. Any other user runs it as themselves. */
function postgresUser() {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}
