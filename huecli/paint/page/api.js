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
export const bitmap = async (...what) => createImageBitmap(await (await request(...what)).blob());

/** Wrap `work` so that it takes one wish at a time, and of those that pile up only the last.
 *  So it uses one of the browser's few connections, and never holds up a save. */
export function newestOnly(work) {
  let waiting = null;
  let busy = false;
  return async (wish) => {
    waiting = wish;
    if (busy) return;
    busy = true;
    while (waiting) {
      [wish, waiting] = [waiting, null];
      await work(wish);
    }
    busy = false;
  };
}
