import js from "@eslint/js";
import reactHooks from "eslint-plugin-react-hooks";
import { defineConfig, globalIgnores } from "eslint/config";
import typescript from "typescript-eslint";

const role = ":matches([name=/^(role|platformRole)$/], [property.name=/^(role|platformRole)$/])";

export default defineConfig(
  globalIgnores(["dist", "src/gql", "test-results"]),
  js.configs.recommended,
  {
    files: ["**/*.{ts,tsx}"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
    },
  },
  {
    files: ["src/**/*.{ts,tsx}"],
    extends: [reactHooks.configs.flat.recommended],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector: `:matches(BinaryExpression, SwitchStatement) > ${role}`,
          message: "Do not branch on a role. Ask viewer.controls, viewer.route or a can… flag.",
        },
      ],
    },
  },
);
