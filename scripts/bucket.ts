// A folder behind as much of S3's interface as Restate's snapshots use. Restate takes no plain folder for them.
// It checks no signature and no condition, so it is fit only for a cluster on one machine's loopback.

export function serveBucket(folder: string, port: number): Deno.HttpServer {
  Deno.mkdirSync(folder, { recursive: true });
  const pathOf = (key: string): string => `${folder}/${encodeURIComponent(key)}`;
  const headers = { etag: '"any"', "last-modified": new Date().toUTCString() };
  const xml = (root: string, inside: string): Response => new Response(`<${root}>${inside}</${root}>`, { headers });
  const remove = (key: string): Promise<void> => Deno.remove(pathOf(key)).catch(() => {});

  async function write(key: string, body: ReadableStream<Uint8Array>): Promise<void> {
    const unfinished = pathOf(crypto.randomUUID());
    await Deno.writeFile(unfinished, body);
    await Deno.rename(unfinished, pathOf(key));
  }

  async function* partsOf(key: string, count: number): AsyncGenerator<Uint8Array> {
    for (let part = 1; part <= count; part++) {
      yield await Deno.readFile(pathOf(`${key}#${part}`));
      await remove(`${key}#${part}`);
    }
  }

  return Deno.serve({ hostname: "127.0.0.1", port, onListen() {} }, async (request) => {
    const { pathname, searchParams: query } = new URL(request.url);
    const key = pathname.split("/").slice(2).join("/");
    if (request.method === "PUT") {
      await write(query.has("partNumber") ? `${key}#${query.get("partNumber")}` : key, request.body!);
      return new Response(null, { headers });
    }
    if (request.method === "GET") {
      return Deno.readFile(pathOf(key)).then(
        (bytes) => new Response(bytes, { headers }),
        () => new Response(null, { status: 404 }),
      );
    }
    const text = await request.text();
    if (query.has("uploads")) return xml("InitiateMultipartUploadResult", "<UploadId>1</UploadId>");
    if (request.method === "POST" && query.has("uploadId")) {
      await write(key, ReadableStream.from(partsOf(key, text.split("<Part>").length - 1)));
      return xml("CompleteMultipartUploadResult", "<ETag>any</ETag>");
    }
    if (request.method !== "DELETE" && !query.has("delete")) return new Response(null, { status: 501 });
    const keys = text.match(/(?<=<Key>)[^<]+/g) ?? [key];
    await Promise.all(keys.map(remove));
    return xml("DeleteResult", keys.map((key) => `<Deleted><Key>${key}</Key></Deleted>`).join(""));
  });
}
