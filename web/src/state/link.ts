/**
 * Share links. Version 1 is `#v=1&n=6&k=2&view=count&text=…`, where n and k are optional. `text` is the rest of the
 * work as JSON, compressed with zlib (whose checksum notices damage) and written in base64url.
 * A released version stays readable for good: add a new one beside it.
 */

import { toWork, type Work } from "./work";

/** The most that a link may inflate to. */
const MOST_BYTES = 8 << 20;
/** Deflate gains at most about 1,000 to 1, so small mouthfuls bound what is inflated past the limit. */
const MOUTHFUL_BYTES = 1024;

export class LinkError extends Error {}

export async function toFragment({ n, k, view, ...rest }: Work): Promise<string> {
  const filled = Object.entries(rest).filter(([, value]) => (Array.isArray(value) ? value.length > 0 : value));
  const json = new Blob([JSON.stringify(Object.fromEntries(filled))]);
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const binary = Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join("");
  const text = btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return `#v=1${n === null ? "" : `&n=${n}`}${k === null ? "" : `&k=${k}`}&view=${view}&text=${text}`;
}

export function fragmentFields(fragment: string): URLSearchParams {
  return new URLSearchParams(fragment.replace(/^#/, ""));
}

/** The work in a link, or null if the fragment is not a link at all. */
export async function fromFragment(fragment: string): Promise<Work | null> {
  const fields = fragmentFields(fragment);
  const version = fields.get("v");
  if (version === null && !fields.has("text")) return null;
  if (Number(version) > 1) throw new LinkError("This link was made by a newer liftlab. Reload the page to update.");
  try {
    if (version !== "1") throw new Error("no version");
    const rest = JSON.parse(await inflate(fields.get("text") ?? ""));
    return toWork({ ...rest, n: fields.get("n"), k: fields.get("k"), view: fields.get("view") });
  } catch (error) {
    if (error instanceof LinkError) throw error;
    throw new LinkError("This link is damaged. It may have been cut short when it was copied.");
  }
}

async function inflate(text: string): Promise<string> {
  const packed = Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (char) => char.charCodeAt(0));
  let offset = 0;
  const mouthfuls = new ReadableStream<BufferSource>({
    pull(controller) {
      if (offset < packed.length) controller.enqueue(packed.slice(offset, offset + MOUTHFUL_BYTES));
      else controller.close();
      offset += MOUTHFUL_BYTES;
    },
  });
  const reader = mouthfuls.pipeThrough(new DecompressionStream("deflate")).getReader();
  const chunks: BlobPart[] = [];
  let size = 0;
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    size += read.value.length;
    if (size > MOST_BYTES) {
      void reader.cancel();
      throw new LinkError(`This link holds more than ${MOST_BYTES >> 20} MiB of text, so it was not opened.`);
    }
    chunks.push(read.value);
  }
  return new Blob(chunks).text();
}
