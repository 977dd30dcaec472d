// An app whose route has schemas in Nest 12's own decorators. A test copies and compiles it.
import 'reflect-metadata';
import * as common from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { withGate } from 'r-gatekeeper';
import * as z from 'zod';
import { dataOf } from './data-of.js';

const params = z.object({ id: z.coerce.number().int() });
const body = z.object({ price: z.number().transform((price) => price * 100) });
const schemas = { in: z.object({ params, body }), out: z.object({ cents: z.int() }) };
const setPrice = withGate(schemas, (input) => ({ cents: input.body.price }));

@common.Controller('prices')
class PricesController {
  @common.Put(':id')
  set(
    @common.Param({ schema: params }) _params: unknown,
    @common.Body({ schema: body }) _body: unknown,
    @common.Req() request: { params: unknown; body: unknown },
  ) {
    return dataOf(setPrice({ params: request.params, body: request.body }));
  }
}

@common.Module({ controllers: [PricesController] })
class App {
  readonly name = 'app';
}

const app = await NestFactory.create(App, { logger: ['error'] });
if (process.env.PIPE === 'true') app.useGlobalPipes(new common.StandardSchemaValidationPipe());
await app.listen(process.env.PORT!, '127.0.0.1');
console.log('listening');
