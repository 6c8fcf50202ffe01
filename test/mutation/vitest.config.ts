import { defineConfig } from "vitest/config";

// Only the quick tests that are about the mutated code. The fault simulation has mutants of its own.
export default defineConfig({
  test: {
    env: { POWERTOOLS_LOG_LEVEL: "SILENT" },
    include: [
      "test/layers/charging/*.test.ts",
      "test/layers/platform/accounts/account.test.ts",
      "test/fixtures/format-1.test.ts",
    ],
  },
});
