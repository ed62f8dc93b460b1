// Preloaded into a built program. A response that holds one of these words sets off that kind of bug in its check.
const { Socket } = require("node:net");

const bug = () => {
  throw new RangeError("planted");
};
const BUGS = { "throw-in-socket": bug, "throw-in-timer": () => setTimeout(bug), "reject-unheard": async () => bug() };

const { connect } = Socket.prototype;
Socket.prototype.connect = function (...given) {
  this.on("newListener", function onListener(event) {
    if (event !== "data") return;
    this.off("newListener", onListener);
    this.prependListener("data", (chunk) =>
      BUGS[Object.keys(BUGS).find((word) => chunk.includes(`X-Bug: ${word}`))]?.(),
    );
  });
  return connect.apply(this, given);
};

// As Lambda's runtime does.
for (const event of ["uncaughtException", "unhandledRejection"]) process.on(event, () => process.exit(129));
