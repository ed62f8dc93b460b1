module.exports = {
  testMatch: ["<rootDir>/__tests__/**/*.test.ts"],
  transform: { "\\.ts$|node_modules.*\\.js$": "<rootDir>/__tests__/support/transform.js" },
  // These are ES modules, which Node can require and Jest cannot.
  transformIgnorePatterns: ["/node_modules/(?!encoding-sniffer/|@exodus/bytes/)"],
  modulePathIgnorePatterns: ["<rootDir>/(dist|cdktf.out|examples|.perch)/"],
  globalSetup: "<rootDir>/__tests__/support/global-setup.js",
  setupFilesAfterEnv: ["<rootDir>/__tests__/support/stop-go-timers.js"],
  reporters: ["default", "<rootDir>/__tests__/support/totals-reporter.js"],
  // Looking Math up through the sandbox makes number-heavy code many times slower.
  sandboxInjectedGlobals: ["Math"],
  testTimeout: 120_000,
  // Most suites wait on servers and child processes, so two workers pay even on two cores.
  maxWorkers: 2,
  workerIdleMemoryLimit: "1GB",
};
