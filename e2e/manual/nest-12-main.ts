// An app around the NestJS page's controller for Nest 12. A test copies it there, and compiles it.
import 'reflect-metadata';
import * as common from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import * as swagger from '@nestjs/swagger';
import * as z from 'zod';
import * as page from './prices.controller.js';

/** The page's route as it would be without a gate. The class name is part of the document. */
@common.Controller('prices')
class PricesController {
  @common.Put(':id')
  @swagger.ApiOkResponse({ standardSchema: page.out })
  set(
    @common.Param({ schema: page.params }) _params: unknown,
    @common.Body({ schema: page.body }) body: z.output<typeof page.body>,
  ) {
    return { cents: body.price };
  }
}

@common.Controller('dates')
class DatesController {
  @common.Get()
  @swagger.ApiOkResponse({ standardSchema: z.object({ at: z.date().meta({ id: 'At' }) }) })
  get() {
    return { at: new Date() };
  }
}

function createApp(controller: common.Type) {
  @common.Module({ controllers: [controller] })
  class App {
    readonly name = 'app';
  }
  return NestFactory.create(App, { logger: ['error'] });
}

async function documentOf(controller: common.Type, options?: swagger.SwaggerDocumentOptions) {
  const config = new swagger.DocumentBuilder().build();
  return swagger.SwaggerModule.createDocument(await createApp(controller), config, options);
}

const documents = {
  withGate: await documentOf(page.PricesController),
  withoutGate: await documentOf(PricesController),
  date: await documentOf(DatesController).catch(String),
  convertedDate: await documentOf(DatesController, {
    standardSchemaConverter(zod, { schemaType: io }) {
      const options = { io, target: 'openapi-3.0', unrepresentable: 'any' } as const;
      const { definitions, ...schema } = z.toJSONSchema(zod as z.ZodType, options);
      return { schema, components: definitions as Record<string, object> };
    },
  }),
};

const app = await createApp(page.PricesController);
if (process.env.PIPE === 'true') app.useGlobalPipes(new common.StandardSchemaValidationPipe());
await app.listen(process.env.PORT!, '127.0.0.1');
console.log(`listening ${JSON.stringify(documents)}`);
