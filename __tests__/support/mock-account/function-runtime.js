// Calls a function's handler as Lambda would, except that it can connect only to loopback.
// Usage: node function-runtime.js HANDLER EVENT TIMEOUT_SECONDS, in the unpacked zip.
const { Socket } = require("node:net");
const { resolve } = require("node:path");

const [handler, event, seconds] = process.argv.slice(2);
const [file, exportName] = handler.split(".");

// A config under test may name a real service, such as a chat's API.
const { connect } = Socket.prototype;
Socket.prototype.connect = function (...given) {
  const [first, second] = given.flat();
  const host = first.host ?? (typeof second === "string" ? second : "localhost");
  if (/^(localhost|127\.0\.0\.1|::1)$/.test(host)) return connect.apply(this, given);
  process.nextTick(() => this.destroy(new Error(`The mock account has no route to ${host}.`)));
  return this;
};

const deadline = Date.now() + seconds * 1000;
const context = { getRemainingTimeInMillis: () => deadline - Date.now() };
const call = require(resolve(file))[exportName];
call(JSON.parse(event), context).then(() => process.exit());
