// Prints the outcome of each simulation in a JSON file. It runs by itself because the evaluator cannot load under Jest.
const { runSimulation } = require("@cloud-copilot/iam-simulate");

Promise.all(require(process.argv[2]).map((simulation) => runSimulation(simulation, {}))).then((responses) =>
  console.log(JSON.stringify(responses.map((response) => response.overallResult ?? JSON.stringify(response.errors)))),
);
