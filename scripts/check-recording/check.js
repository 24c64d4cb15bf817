// Reads a recording with Foxglove's MCAP reader, which shares no code with Cairn, and compares it
// with what the same run printed. Usage: node check.js RECORDING.mcap PRINTED.jsonl
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { McapIndexedReader, McapStreamReader } from "@mcap/core";
import { decompress } from "fzstd";
import protobuf from "protobufjs";
import "protobufjs/ext/descriptor.js";

const decompressHandlers = { zstd: (/** @type {Uint8Array} */ bytes) => decompress(bytes) };

/**
 * Reads from front to back, checking CRCs.
 * @param {Uint8Array} bytes
 */
function countStreamed(bytes) {
  const reader = new McapStreamReader({ decompressHandlers, validateCrcs: true });
  reader.append(bytes);
  let messages = 0;
  for (let record; (record = reader.nextRecord()); ) {
    if (record.type === "Message") messages += 1;
  }
  assert.ok(reader.done(), "the file has no footer");
  return messages;
}

/** @param {Uint8Array} bytes */
function openIndexed(bytes) {
  /** @type {import("@mcap/core").IReadable} */
  const readable = {
    size: async () => BigInt(bytes.length),
    read: async (offset, size) => bytes.subarray(Number(offset), Number(offset + size)),
  };
  return McapIndexedReader.Initialize({ readable, decompressHandlers });
}

/**
 * Decodes one topic through the indexes, with only the schema that the file holds.
 * @param {McapIndexedReader} reader
 * @param {import("@mcap/core").Channel} channel
 */
async function decodeTopic(reader, channel) {
  const schema = reader.schemasById.get(channel.schemaId);
  assert.ok(schema?.encoding === "protobuf");
  const type = protobuf.Root.fromDescriptor(schema.data).lookupType(schema.name);
  const messages = [];
  for await (const { sequence, data } of reader.readMessages({ topics: [channel.topic] })) {
    messages.push({ tick: sequence, message: type.toObject(type.decode(data), { defaults: true }) });
  }
  assert.equal(BigInt(messages.length), reader.statistics?.channelMessageCounts.get(channel.id));
  return messages;
}

const [recordingFile, printedFile] = process.argv.slice(2);
const bytes = readFileSync(recordingFile);
const printed = readFileSync(printedFile, "utf8").trim().split("\n").map((line) => JSON.parse(line));

const reader = await openIndexed(bytes);
assert.equal(BigInt(countStreamed(bytes)), reader.statistics?.messageCount);
const metadata = await reader.readMetadata({ name: "cairn.recording" }).next();
assert.equal(metadata.value?.metadata.get("version"), "1");

const topics = new Map();
for (const channel of reader.channelsById.values()) {
  topics.set(channel.topic, await decodeTopic(reader, channel));
}
/** @param {{tick: number, message: Record<string, any>}} entry */
const position = ({ tick, message: { odom_from_body: pose } }) => [tick, pose.x, pose.y, pose.z];
assert.deepEqual(topics.get("odometry").map(position), printed.map(position));
assert.equal(topics.get("cairn/ticks").length, printed.length + 1);
console.log(`@mcap/core read ${reader.statistics?.messageCount} messages on ${topics.size} topics`);
