/** Ends the output with why suites were skipped, and one line of totals. */
module.exports = class TotalsReporter {
  onRunComplete(
    _contexts,
    { testResults, numPassedTests, numFailedTests, numPendingTests, numRuntimeErrorTestSuites },
  ) {
    const titles = testResults.flatMap((file) => file.testResults).flatMap(({ ancestorTitles }) => ancestorTitles);
    const totals = `${numPassedTests} passed, ${numFailedTests + numRuntimeErrorTestSuites} failed${numPendingTests ? `, ${numPendingTests} skipped` : ""}`;
    // Jest prints its own summary after every reporter has had its turn.
    process.once("exit", () =>
      console.log([...new Set(titles.filter((title) => title.includes("[skipped:"))), totals].join("\n")),
    );
  }
};
