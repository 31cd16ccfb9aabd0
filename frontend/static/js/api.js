// Calls to the REST API, as the signed-in user.

export const csrfToken = () => document.querySelector('meta[name="csrf-token"]').content;

export class ApiError extends Error {
  /** `problems` pairs a dotted field name, or "" for the whole request, with a message. */
  constructor(status, body) {
    const problems = body ? flatten(body) : [["", describeStatus(status)]];
    super(problems.map(([field, text]) => (field ? `${field}: ${text}` : text)).join(" "));
    Object.assign(this, { status, problems });
  }
}

function describeStatus(status) {
  return status ? `The server answered with error ${status}.` : "The server cannot be reached.";
}

function flatten(value, path = []) {
  if (Array.isArray(value)) return value.flatMap((item) => flatten(item, path));
  if (typeof value !== "object" || value === null) return [[path.join("."), String(value)]];
  return Object.entries(value).flatMap(([key, inner]) =>
    flatten(inner, ["detail", "non_field_errors"].includes(key) ? path : [...path, key]),
  );
}

/** Resolves to the Response, or throws an ApiError; its status is 0 if no answer came. */
export async function send(method, url, { body, headers, signal } = {}) {
  const isJson = body !== undefined && !(body instanceof FormData);
  const response = await fetch(url, {
    method,
    signal,
    body: isJson ? JSON.stringify(body) : body,
    headers: { "X-CSRFToken": csrfToken(), ...(isJson && { "Content-Type": "application/json" }), ...headers },
  }).catch((error) => {
    throw error.name === "AbortError" ? error : new ApiError(0);
  });
  if (!response.ok) throw new ApiError(response.status, await response.json().catch(() => null));
  return response;
}

/** The URL of an API path. Parameters without a value are left out. */
export function apiUrl(path, parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => (value ?? "") !== "");
  const pairs = given.flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  return `/api/v1/${path}${pairs.length ? "?" : ""}${new URLSearchParams(pairs)}`;
}

export async function getJson(path, parameters, signal) {
  return (await send("GET", apiUrl(path, parameters), { signal })).json();
}
