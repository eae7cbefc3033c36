// Calls to the API. Addresses are relative, so that a proxy may put the service under any path.

const KEY = `conjuncture-key ${location.pathname}`;
const PAGE_SIZE = 10_000;

/** The key lives as long as the tab does. */
export const key = {
  get: () => sessionStorage.getItem(KEY),
  set: (secret) => sessionStorage.setItem(KEY, secret),
  forget: () => sessionStorage.removeItem(KEY),
};

export class ApiError extends Error {
  /** `line` is where the fault is in a text that was sent. */
  constructor(status, detail, line) {
    super(detail);
    this.status = status;
    this.line = line;
  }
}

export const get = async (path, query) => (await request("GET", path, query)).json();

const posting = new Map();

/** Asked again before it is answered, as by a double click, it is sent once. */
export function post(path, query, body) {
  const send = async () => (await request("POST", path, query, body)).json();
  if (body instanceof FormData) return send();
  const asked = JSON.stringify([path, query, body]);
  if (!posting.has(asked))
    posting.set(
      asked,
      send().finally(() => posting.delete(asked)),
    );
  return posting.get(asked);
}

/** `body` is TOML. */
export const put = async (path, query, body) => (await request("PUT", path, query, body)).json();

export const download = async (path, query) => (await request("GET", path, query)).blob();

/** Every page of the list that an answer holds under `field`. */
export async function list(path, field) {
  const items = [];
  for (let page; !page || page.length === PAGE_SIZE; items.push(...page)) {
    page = (await get(path, { limit: PAGE_SIZE, offset: items.length }))[field];
  }
  return items;
}

export const indexPath = (id, ...rest) => ["v1/indexes", id, ...rest].join("/");

async function request(method, path, query = {}, body = undefined) {
  const secret = key.get();
  const headers = secret ? { Authorization: `Bearer ${secret}` } : {};
  if (typeof body === "string") {
    headers["Content-Type"] = "application/toml";
  } else if (body && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  // What a key unlocked must not stay on the disk. The rest is checked against its ETag, because
  // the same address may since have come to serve another installation, as after the demo.
  const cache = secret ? "no-store" : "no-cache";
  const response = await fetch(address(path, query), { method, headers, body, cache }).catch(() => {
    throw new ApiError(0, "the service cannot be reached: check the connection and try again");
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => null);
  const detail = problem?.detail ?? `the service answered ${response.status}`;
  throw new ApiError(response.status, detail, problem?.line);
}

function address(path, query) {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => [name, value]),
  );
  return pairs.length ? `${path}?${new URLSearchParams(pairs)}` : path;
}
