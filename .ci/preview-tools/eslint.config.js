import js from "@eslint/js";
import globals from "globals";

// Scene text must reach a page only as text.
const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "prefer-const": ["error", { destructuring: "all" }],
      "no-eval": "error",
      "no-restricted-syntax": ["error", ...markup.map((name) => `Identifier[name='${name}']`)],
    },
  },
  { files: [".ci/**"], languageOptions: { globals: globals.node } },
];
