// The methodological note, to read or to print.

import { row } from "../core/widgets.js";
import { paper, printButton, sections } from "../reading/paper.js";

export async function methodology({ report }) {
  const note = await report.get("methodology");
  return [row(printButton()), paper(report, note.heading, sections(note.sections))];
}
