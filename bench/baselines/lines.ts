// Only reads the lines: what input through TextLineStream costs.
import { TextLineStream } from "@std/streams/text-line-stream";

let count = 0;
for await (const _ of Deno.stdin.readable.pipeThrough(new TextDecoderStream()).pipeThrough(new TextLineStream())) {
  count++;
}
console.log(count);
