import * as z from 'zod';
import {
  answerOf,
  ASYNC_PEERS,
  asyncGate,
  gate,
  handWritten,
  handWrittenAsync,
  zodFunction,
} from './contenders.js';
import { atLeast, atMost, CHECK_ONLY, figure, printTable, race } from './measure.js';
import { WORKLOADS } from './workloads.js';

const compiled = (make) => (schemas) =>
  make({ in: z.compile(schemas.in), out: z.compile(schemas.out) });
const PEERS = { 'hand-written async': handWrittenAsync, ...ASYNC_PEERS };
const CONTENDERS = {
  'hand-written': handWritten,
  floor: compiled(handWritten),
  'z.function': zodFunction,
  'z.function, compiled': compiled(zodFunction),
  gate,
  'async gate': asyncGate,
  ...PEERS,
  ...Object.fromEntries(
    Object.entries(PEERS).map(([name, make]) => [`${name}, compiled`, compiled(make)]),
  ),
};

const times = {};
for (const [workload, cases] of Object.entries(WORKLOADS)) {
  const calls = {};
  for (const [name, make] of Object.entries(CONTENDERS)) {
    const functions = cases.map(({ schemas, options }) => make(schemas, options));
    let turn = 0;
    calls[name] = () => functions[(turn = (turn + 1) % cases.length)](cases[turn].input);
    // Each of many gates has to be compiled.
    for (let call = 0; call < (cases.length - 1) * 120; call++) await calls[name]();
  }
  // The 50 gates differ in one key's name, and a contender may be at any of them.
  times[workload] = await race(calls, (result) => Object.values(answerOf(result)));
}

if (!CHECK_ONLY) {
  const rows = (names, toCells) => names.map((name) => [name, ...toCells(times[name])]);
  const fastest = (time, suffix) =>
    Math.min(...Object.keys(PEERS).map((name) => time[name + suffix]));
  const workloads = Object.keys(times);
  const slow = ['invalid', 'one field'];

  printTable(
    ['µs a call', ...workloads],
    Object.keys(CONTENDERS).map((name) => [
      name,
      ...workloads.map((workload) => figure(times[workload][name])),
    ]),
  );
  printTable(
    [
      'times faster',
      'sync, than hand-written',
      'async, than hand-written',
      'than the fastest peer',
      'than the fastest compiled peer',
      "share of the floor's time",
    ],
    rows(
      workloads.filter((name) => !slow.includes(name)),
      (time) => [
        atLeast(time['hand-written'] / time.gate, 6),
        atLeast(time['hand-written async'] / time['async gate'], 12),
        atLeast(fastest(time, '') / time['async gate'], 6),
        atLeast(fastest(time, ', compiled') / time['async gate'], 1.5),
        atMost(time.gate / time.floor, 1.2),
      ],
    ),
  );
  printTable(
    [
      'share of the time',
      'sync, of hand-written',
      'async, of hand-written',
      'async, of the fastest peer',
    ],
    rows(slow, (time) => {
      const target = time === times['one field'] ? 1.5 : 1.15;
      return [
        atMost(time.gate / time['hand-written'], target),
        atMost(time['async gate'] / time['hand-written async'], target),
        `${figure(time['async gate'] / fastest(time, ''))}×`,
      ];
    }),
  );
}
