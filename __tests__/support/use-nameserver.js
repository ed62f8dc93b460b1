// Preloaded into a child process, so that its lookups go to a test's nameserver and never to this machine's.
require("node:dns").setServers([process.env.TEST_NAMESERVER]);
