import { goldenTests, needsExtras } from "./support/golden.ts";

goldenTests((args) => !needsExtras(args));
