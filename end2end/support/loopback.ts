import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import type { Credentials } from "./authority.ts";

export interface Listening {
  port: number;
  /** On 127.0.0.1, which to a browser is another site than Postern's localhost. */
  url: string;
  close(): Promise<void>;
}

export async function listen(handler?: RequestListener, tls?: Credentials): Promise<Listening> {
  const server = tls ? createTlsServer(tls, handler) : createServer(handler);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  return {
    port,
    url: `${tls ? "https" : "http"}://127.0.0.1:${port}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}

export async function freePort(): Promise<number> {
  const server = await listen();
  await server.close();
  return server.port;
}
