// An MCP server on standard input and output, for a client such as an editor or a chat app.
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { CallToolRequestSchema, ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { shop } from '../orders/caller.ts';
import { createOrder, getOrder } from '../orders/gates.ts';
import { toTool } from './to-tool.ts';

const tools = new Map([
  ['createOrder', toTool(createOrder, shop)],
  ['getOrder', toTool(getOrder, shop)],
]);

// Not `registerTool`, which would parse the arguments before the gate does.
const { server } = new McpServer({ name: 'shop', version: '1' }, { capabilities: { tools: {} } });

server.setRequestHandler(ListToolsRequestSchema, () => ({
  tools: [...tools].map(([name, { description, inputSchema }]) => ({
    name,
    description,
    inputSchema,
  })),
}));

server.setRequestHandler(CallToolRequestSchema, async ({ params }) => {
  const tool = tools.get(params.name);
  if (!tool) throw new Error('No such tool');
  const result = await tool.execute(params.arguments ?? {});
  return { isError: !result.ok, content: [{ type: 'text', text: JSON.stringify(result) }] };
});

await server.connect(new StdioServerTransport());
