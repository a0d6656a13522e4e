// Usage: node decode.js COMPLEXITY RATE
// Reads Opus packets, one on each line in hexadecimal. Writes mono samples, as raw float32.
import { readFileSync } from "node:fs";
import { OpusMLDecoder } from "@wasm-audio-decoders/opus-ml";

const [complexity, sampleRate] = process.argv.slice(2).map(Number);
const decoder = new OpusMLDecoder({ channels: 1, sampleRate });
await decoder.ready;
// The package's options offer only 0, 6 and 7. The last two also enhance the speech that arrived.
decoder._complexity = complexity;
await decoder.reset();

const lines = readFileSync(0, "ascii").trim().split("\n");
const { channelData, errors } = decoder.decodeFrames(lines.map((hex) => Buffer.from(hex, "hex")));
if (errors.length) throw new Error(errors[0].message);
const [samples] = channelData;
process.stdout.write(new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength));
