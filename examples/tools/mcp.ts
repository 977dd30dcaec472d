// An MCP server on standard input and output, for a client such as an editor or a chat app.
import { McpServer, ProtocolError, ProtocolErrorCode } from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { createOrder, getOrder } from '../orders/gates.ts';
import { localContext } from '../orders/sessions.ts';
import { toTool } from './to-tool.ts';

const tools = [createOrder, getOrder].map((gate) => toTool(gate, localContext()));

serveStdio(() => {
  // Not `registerTool`, which would parse the arguments before the gate does.
  const { server } = new McpServer({ name: 'shop', version: '1' }, { capabilities: { tools: {} } });

  server.setRequestHandler('tools/list', () => ({
    tools: tools.map(({ name, description, inputSchema }) => ({ name, description, inputSchema })),
  }));

  server.setRequestHandler('tools/call', async ({ params }, { mcpReq }) => {
    const tool = tools.find(({ name }) => name === params.name);
    if (!tool) throw new ProtocolError(ProtocolErrorCode.InvalidParams, 'No such tool');
    const result = await tool.execute(params.arguments ?? {}, mcpReq.signal);
    return { isError: !result.ok, content: [{ type: 'text', text: JSON.stringify(result) }] };
  });
  return server;
});
