import javascript from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

const message = "Text from a file or a link must stay text.";

export default defineConfig({ ignores: ["dist", "generated", "eslint.config.js"] }, {
  extends: [javascript.configs.recommended, typescript.configs.recommendedTypeChecked],
  languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
  rules: {
    // tsc knows the globals.
    "no-undef": "off",
    "@typescript-eslint/switch-exhaustiveness-check": "error",
    "no-restricted-properties": [
      "error",
      ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message })),
    ],
  },
});
