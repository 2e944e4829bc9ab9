// Asks the station. Paths are relative, so each request carries the token in the page's address.

/** It is not known whether the station has had the request. */
export class Silence extends Error {
  message = "The station does not answer.";
}

async function request(path, options = {}) {
  const response = await fetch(`api/${path}`, options).catch((error) => {
    throw options.signal?.aborted && error.name === "AbortError" ? error : new Silence();
  });
  if (response.ok) return response;
  const isJson = response.headers.get("Content-Type")?.includes("json");
  throw new Error(isJson ? (await response.json()).error : await response.text());
}

function jsonOf(response) {
  return response.json().catch(() => Promise.reject(new Silence()));
}

export async function get(path, timeoutMs) {
  return jsonOf(await request(path, timeoutMs && { signal: AbortSignal.timeout(timeoutMs) }));
}

/** The body is sent as JSON, unless it is a file. */
export async function post(path, body, timeoutMs) {
  const signal = timeoutMs && AbortSignal.timeout(timeoutMs);
  const sent = body instanceof Blob ? body : JSON.stringify(body);
  return jsonOf(await request(path, { method: "POST", body: sent, signal }));
}

/** Long work, which the signal cancels. Gives its result. */
export async function runJob(path, body, signal, onProgress = () => {}) {
  const response = await request(path, { method: "POST", body: JSON.stringify(body), signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  for (let piece; !(piece = await reader.read()).done;) {
    const lines = piece.value.split("\n");
    lines[0] = unread + lines[0];
    unread = lines.pop();
    for (const line of lines.filter(Boolean).map((text) => JSON.parse(text))) {
      if (line.error) throw new Error(line.error);
      if (line.result) return line.result;
      onProgress(line);
    }
  }
  throw new Error("It ended with no result. The station's terminal says why.");
}
