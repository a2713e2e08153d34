// Requests to the server. Addresses are relative, so each carries the token in the page's own.

export const STOPPED = 0; // the status of a request that nobody answered
export const CONFLICT = 409;

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** Return the response, or throw a Refusal with the server's explanation. */
export async function request(method, path, body) {
  const options = { method, body: JSON.stringify(body) };
  const response = await fetch(path, options).catch(() => null);
  // A server that refuses the token is another one, started on the same port.
  if (!response || response.status === 403) throw new Refusal(STOPPED, "huecli paint has stopped");
  if (!response.ok) throw new Refusal(response.status, await response.text());
  return response;
}

export const ask = async (...what) => (await request(...what)).json();
export const bitmap = async (path) => createImageBitmap(await (await request("GET", path)).blob());
