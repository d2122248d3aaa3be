import { Html } from "./html.ts";
import { BLUE, GREY } from "./plots.ts";

export const STYLE: Html = new Html(`
body { font: 16px/1.5 system-ui, sans-serif; color: #1c232b; background: white; overflow-wrap: anywhere;
  max-width: 58rem; margin: 0 auto; padding: 1rem; }
h1 { font-size: 1.6rem; margin-bottom: 0.5rem; }
h2 { font-size: 1.15rem; margin: 2rem 0 0.5rem; break-after: avoid; }
.result { font-size: 1.15rem; }
.caveats { border-left: 4px solid #d9a400; background: #fdf8e7; padding: 0.1rem 1rem; font-size: 0.95rem; }
.caveats h2 { margin-top: 0.75rem; }
.caveats ul { padding-left: 1.1rem; }
pre { white-space: pre-wrap; font-size: 0.9rem; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.15rem 1rem; }
dt { color: #56606b; }
dd { margin: 0; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(21rem, 100%), 1fr)); gap: 1rem; }
.plots svg { width: 100%; max-width: 30rem !important; font-size: 12px; }
.baseline { color: ${GREY}; }
.policy { color: ${BLUE}; }
.table { overflow-x: auto; margin: 0.75rem 0; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: 0.2rem 0.6rem; border-bottom: 1px solid #dde1e6; text-align: right; vertical-align: bottom; }
th:first-child { text-align: left; padding-left: 0; }
tbody th { font-weight: normal; }
tr, .plots, li { break-inside: avoid; }
@media (max-width: 36rem) {
  body { padding: 0.6rem; }
  table { font-size: 0.72rem; }
  th, td { padding: 0.2rem; }
}
@media print {
  body { font-size: 10pt; padding: 0; }
  .plots { grid-template-columns: 1fr 1fr; }
  .table { overflow: visible; }
}
`);
