// An app around the code of the NestJS page. A test copies it there, and compiles both with `tsc`.
import 'reflect-metadata';
import * as common from '@nestjs/common';
import {
  Catch,
  Controller,
  Get,
  HttpException,
  Module,
  Param,
  UseInterceptors,
} from '@nestjs/common';
import { BaseExceptionFilter, NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Exclude, Transform } from 'class-transformer';
import { FieldError, PublicError, unwrap, withGate } from 'r-gatekeeper';
import * as z from 'zod';
import { ApiGate } from './api-gate.js';
import { dataOf } from './data-of.js';
import { AppError, dataOf as dataInOwnFormat } from './own-data-of.js';
import { PhotosController } from './upload.js';
import { UsersModule } from './users.module.js';

/** The common kind of filter, which knows only `HttpException`. */
@Catch()
class CatchAll implements common.ExceptionFilter {
  catch(error: Error, host: common.ArgumentsHost) {
    const response = host.switchToHttp().getResponse();
    if (error instanceof HttpException)
      return response.status(error.getStatus()).send(error.getResponse());
    if (error instanceof AppError) return response.status(402).send({ own: error.message });
    response.status(500).send({ message: 'Internal server error' });
  }
}

class Entity {
  name = 'Ada';
  @Transform(() => 'masked') phone = '555-0101';
  @Exclude() password = 'hash';
}

const raise = (error: Error) => () => {
  throw error;
};
const gate = (handler: () => unknown, out: z.ZodType = z.unknown()) =>
  withGate({ in: z.void(), out }, handler);
const inner = withGate({ in: z.enum(['secret']), out: z.any() }, (value) => value);

const gates = {
  field: gate(() => new FieldError(['body', 'name'], 'Taken')),
  status: gate(() => new PublicError('Gone', { status: 410, code: 'gone' })),
  thrown: gate(raise(new PublicError('Gone', { status: 410, code: 'gone' }))),
  returned: gate(() => Object.assign(new Error('secret'), { statusCode: 401 })),
  unavailable: gate(raise(new common.ServiceUnavailableException('Later'))),
  crash: gate(raise(new Error('secret'))),
  sdk: gate(raise(Object.assign(new Error('secret'), { statusCode: 401 }))),
  output: gate(() => 'secret', z.int()),
  inner: gate(() => unwrap(inner('x'))),
  own: gate(() => new AppError('Pay first')),
  loose: gate(() => new Entity(), z.looseObject({})),
  entity: gate(() => new Entity(), z.instanceof(Entity)),
};

@Controller('cases')
@UseInterceptors(common.ClassSerializerInterceptor)
class CasesController {
  @Get('default/:name')
  @common.UseFilters(BaseExceptionFilter)
  runWithDefaultFilter(@Param('name') name: keyof typeof gates) {
    return this.run(name);
  }

  @Get('own/:name')
  runInOwnFormat(@Param('name') name: keyof typeof gates) {
    return dataInOwnFormat<unknown>(gates[name](undefined));
  }

  @Get('no-input')
  @ApiGate({ in: z.void(), out: z.string() })
  runWithNoInput() {
    return 'ok';
  }

  @Get('no-output')
  @common.HttpCode(204)
  @ApiGate({ in: z.void(), out: z.void() }, 204)
  runWithNoOutput() {
    return undefined;
  }

  @Get(':name')
  run(@Param('name') name: keyof typeof gates) {
    return dataOf<unknown>(gates[name](undefined));
  }
}

const { PLATFORM = 'express', PORT = 0 } = process.env;
const controllers = [CasesController, ...(PLATFORM === 'express' ? [PhotosController] : [])];

@Module({ imports: [UsersModule], controllers })
class App {
  readonly name = 'app';
}

async function main() {
  const platform = await import(`@nestjs/platform-${PLATFORM}`);
  const adapter = new (platform.ExpressAdapter ?? platform.FastifyAdapter)();
  adapter.getInstance().set?.('query parser', 'extended');
  const app = await NestFactory.create<common.INestApplication>(App, adapter, {
    logger: ['error'],
  });
  app.useGlobalFilters(new CatchAll());
  const document = SwaggerModule.createDocument(app, new DocumentBuilder().build());
  await app.listen(PORT, '127.0.0.1');
  console.log(`listening ${JSON.stringify(document)}`);
}
void main();
