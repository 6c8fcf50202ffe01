// Plays API Gateway on one machine: each HTTP request becomes an event in payload format 2.0.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { APIGatewayProxyEventV2 } from "aws-lambda";
import type { ApiHandler } from "../functions/api/handler.ts";
import { type HttpAnswer, problemAnswer } from "../functions/api/http/answers.ts";
import { bodyTooLarge, MAX_BODY_BYTES } from "../functions/api/http/request.ts";
import { lambdaContext } from "./invoke.ts";

export interface HttpOptions {
  host: string;
  /** 0 takes a free one. */
  port: number;
  /** Awaited before each GET under /v1. */
  beforeRead?: () => Promise<unknown> | undefined;
}

export interface HttpServer {
  port: number;
  /** Lets the requests in flight finish first. */
  close(): Promise<void>;
}

/** For a request to arrive whole. */
const REQUEST_TIMEOUT = 30_000;
/** How long a refused client may go on sending. A close with octets unread is a reset, which can cost it the answer. */
const LINGER = 2_000;
const CLOSE_GRACE = 5_000;

export async function serveHttp(handler: ApiHandler, { host, port, beforeRead }: HttpOptions): Promise<HttpServer> {
  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const requestId = randomUUID();
    let answer: HttpAnswer;
    try {
      const event = eventOf(request, await readBody(request), requestId);
      if (request.method === "GET" && event.rawPath.startsWith("/v1/")) await beforeRead?.();
      answer = await handler(event, lambdaContext("api"));
    } catch (error) {
      if (request.socket.destroyed && !request.complete) return;
      answer = problemAnswer(error, requestId);
    }
    if (!request.complete || !server.listening) response.setHeader("connection", "close");
    send(request, response, answer);
  }

  const server = createServer({ requestTimeout: REQUEST_TIMEOUT }, serve);
  server.on("checkContinue", (request, response) => {
    if (!declaresTooMuch(request)) response.writeContinue();
    void serve(request, response);
  });
  await once(server.listen(port, host), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    async close(): Promise<void> {
      const timer = setTimeout(() => server.closeAllConnections(), CLOSE_GRACE);
      await new Promise((closed) => server.close(closed));
      clearTimeout(timer);
    },
  };
}

const declaresTooMuch = ({ headers }: IncomingMessage): boolean => Number(headers["content-length"]) > MAX_BODY_BYTES;

async function readBody(request: IncomingMessage): Promise<Buffer> {
  if (declaresTooMuch(request)) throw bodyTooLarge();
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) throw bodyTooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function send(request: IncomingMessage, response: ServerResponse, { statusCode, headers, body }: HttpAnswer): void {
  if (body !== undefined) response.setHeader("content-length", Buffer.byteLength(body));
  response.writeHead(statusCode, headers);
  if (request.complete) {
    response.end(body);
    return;
  }
  response.write(body ?? "");
  const timer = setTimeout(() => response.end(), LINGER);
  response.once("close", () => clearTimeout(timer));
  request.once("end", () => response.end()).resume();
}

function eventOf(request: IncomingMessage, body: Buffer, requestId: string): APIGatewayProxyEventV2 {
  const { method = "", url = "", httpVersion, socket } = request;
  const [path = "", ...query] = url.split("?");
  const headers = Object.fromEntries(
    Object.entries(request.headersDistinct).map(([name, values]) => [name, values?.join(",")]),
  );
  const now = new Date();
  return {
    version: "2.0",
    routeKey: "$default",
    rawPath: path,
    rawQueryString: query.join("?"),
    headers,
    requestContext: {
      accountId: "local",
      apiId: "local",
      domainName: headers.host ?? "",
      domainPrefix: "local",
      http: {
        method,
        path,
        protocol: `HTTP/${httpVersion}`,
        sourceIp: socket.remoteAddress ?? "",
        userAgent: headers["user-agent"] ?? "",
      },
      requestId,
      routeKey: "$default",
      stage: "$default",
      time: now.toISOString(),
      timeEpoch: now.getTime(),
    },
    body: body.length ? body.toString("base64") : undefined,
    isBase64Encoded: body.length > 0,
  };
}
