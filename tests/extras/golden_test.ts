import { goldenTests, needsExtras } from "../support/golden.ts";

goldenTests(needsExtras);
