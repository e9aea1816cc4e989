const js = require("@eslint/js");
const globals = require("globals");

module.exports = [
  js.configs.recommended,
  // The report's scripts run in a browser, as plain scripts of one page.
  {files: ["lib/**/*.js"], languageOptions: {sourceType: "script", globals: globals.browser}},
  {files: ["{tools,test}/**/*.js"], languageOptions: {sourceType: "commonjs", globals: globals.node}},
];
