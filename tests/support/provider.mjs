// npm's oidc-provider, and a reverse proxy that serves the service under /cycle/. Both on loopback.
// Usage: node provider.mjs FOLDER_WITH_NODE_MODULES. It prints its addresses, and ends with its input.

import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, request as forward } from "node:http";
import { createRequire } from "node:module";
import { json, text } from "node:stream/consumers";

const installed = createRequire(`${process.argv[2]}/`).resolve("oidc-provider");
const { default: Provider } = await import(installed);

const FORM = `<!doctype html><link rel="icon" href="data:,"><form method="post">
  <label>Account <input name="account"></label>
  <button>Continue</button><button name="cancel" value="yes">Cancel</button></form>`;
const SECRET = "a secret: 100% +odd/";

// A test changes these by POST /control.
const world = { accounts: {}, upstreams: [], down: false, secondsBehind: 0 };
const now = Date.now;

async function listening(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  return server.address().port;
}

let turn = 0;
function proxy(request, response) {
  if (!request.url.startsWith("/cycle/")) return response.writeHead(404).end();
  const { hostname, port } = new URL(world.upstreams[turn++ % world.upstreams.length]);
  const { method, headers } = request;
  const path = request.url.slice("/cycle".length);
  const passed = forward({ hostname, port, path, method, headers, agent: false }, (answer) =>
    answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
  );
  request.pipe(passed).on("error", () => response.destroy());
}

function withNewKey() {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  return new Provider(issuer, {
    clients: [
      { client_id: "cycle", client_secret: SECRET, redirect_uris: [`${url}sign-in/callback`] },
    ],
    jwks: { keys: [{ ...privateKey.export({ format: "jwk" }), kid: randomUUID() }] },
    cookies: { keys: ["only for tests"] },
    claims: { openid: ["sub"], profile: ["name", "preferred_username", "roles"] },
    features: { devInteractions: { enabled: false } },
    pkce: { required: () => true },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...world.accounts[sub] }) }),
  });
}

async function interact(request, response) {
  if (request.method === "GET") return response.setHeader("content-type", "text/html").end(FORM);
  const form = new URLSearchParams(await text(request));
  const accountId = form.get("account");
  const grant = new provider.Grant({ accountId, clientId: "cycle" });
  grant.addOIDCScope("openid profile");
  const result = form.has("cancel")
    ? { error: "access_denied" }
    : { login: { accountId }, consent: { grantId: await grant.save() } };
  await provider.interactionFinished(request, response, result);
}

async function provide(request, response) {
  if (request.url === "/control") {
    const { newKey, ...changes } = await json(request);
    Object.assign(world, changes);
    if (newKey) provider = withNewKey();
    return response.end();
  }
  if (world.down) return response.destroy();
  if (request.url.startsWith("/interaction/")) return interact(request, response);
  // Only while it issues tokens: with a slow clock, its own cookies would expire too.
  if (request.url === "/token") Date.now = () => now() - 1000 * world.secondsBehind;
  await provider.callback()(request, response);
  Date.now = now;
}

// To a browser, localhost is another site than 127.0.0.1, as a real provider would be.
const issuer = `http://localhost:${await listening(provide)}`;
const url = `http://127.0.0.1:${await listening(proxy)}/cycle/`;
let provider = withNewKey();

console.log(JSON.stringify({ issuer, url, secret: SECRET }));
process.stdin.on("end", () => process.exit()).resume();
