// For the scripts of the report, which run in a browser as plain scripts of one page.
const js = require("@eslint/js");
const globals = require("globals");

module.exports = [
  js.configs.recommended,
  {languageOptions: {sourceType: "script", globals: globals.browser}},
];
