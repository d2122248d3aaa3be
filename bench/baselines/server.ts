// Reads the body and answers a constant: what a request costs in Deno.
const answer = '{"account": {"id": "a1", "active-card": true, "available-limit": 1000000000}, "violations": []}\n';

Deno.serve({
  hostname: "127.0.0.1",
  port: 0,
  onListen: ({ port }) => console.log(`listening on http://127.0.0.1:${port}`),
}, async (request: Request): Promise<Response> => {
  await request.text();
  return new Response(answer, { headers: { "content-type": "application/json" } });
});
