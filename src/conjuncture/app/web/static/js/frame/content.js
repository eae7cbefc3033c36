// From a link to what the page shows, or to the reason why it cannot.

import { whoIsHere } from "../core/account.js";
import * as api from "../core/api.js";
import { h } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { link } from "../core/link.js";
import { long } from "../core/periods.js";
import { heading, retry, row, warning } from "../core/widgets.js";
import { signIn } from "../pages/key.js";
import { isProbability } from "../reading/columns.js";
import { Report } from "../reading/report.js";
import { PAGES, isAnalyst } from "./pages.js";

const TRIAL = "This is a trial. Readers do not see it, and it never runs by itself.";

/** The `body` of the page, and the `context` that was loaded on the way. It never throws. */
export async function load(wanted) {
  const context = { page: PAGES.find((page) => page.name === wanted.page) ?? PAGES[0] };
  const body = await content(wanted, context).catch((error) => failure(error));
  return { context, body };
}

async function content(wanted, context) {
  const { page } = context;
  const me = await whoIsHere();
  context.me = me;
  if ((!me && wanted.ask === "key") || wanted.refused)
    return signIn(
      "With a key you can upload data, rule on holds and drafts, and re-estimate.",
      "Analysts can upload data, rule on holds and drafts, and re-estimate.",
    );
  const indexes = await api.list("v1/indexes", "indexes");
  context.indexes = indexes;
  if (page.forAnalysts && !isAnalyst(me))
    return signIn("This page needs an analyst's key.", "This page is for analysts.");
  if (page.forStaff && !me) return signIn("This page is for those who have signed in.");
  if (page.ofAllIndexes) return page.build(context);
  if (!indexes.length) return noIndex();
  const index = wanted.index
    ? indexes.find(({ id }) => id === wanted.index)
    : await frontPage(indexes);
  context.index = index;
  if (!index)
    return missing(`There is no index “${wanted.index}”.`, { index: null, vintage: null });
  const body = await (page.forAnalysts ? page.build(context) : reading(wanted, context));
  return [index.trial && notice(TRIAL), page.name !== "bulletin" && index.notices.map(notice), body];
}

/** Only analysts are sent these. The bulletin has none, since it is printed for readers. */
const notice = (text) =>
  h(
    "div",
    { class: "superseded" },
    warning(
      h("b", {}, "For analysts. "),
      text.split("`").map((part, at) => (at % 2 ? h("code", {}, part) : part)),
    ),
  );

async function reading(wanted, context) {
  const { index, page } = context;
  if (!index.latest_vintage) return unpublished(index);
  const vintages = await api.list(api.indexPath(index.id, "vintages"), "vintages");
  context.vintages = vintages;
  const latest = vintages.at(-1);
  const vintage = wanted.vintage
    ? vintages.find(({ number }) => String(number) === wanted.vintage)
    : latest;
  if (!vintage) return missing(`This index has no vintage ${wanted.vintage}.`, { vintage: null });
  context.report = await Report.load(index, vintage.number);
  return [vintage !== latest && superseded(vintage), await page.build(context)];
}

async function frontPage(indexes) {
  const { front_page: chosen } = await api.get("v1/indexes", { limit: 1 });
  return indexes.find(({ id }) => id === chosen) ?? foremost(indexes);
}

/** Best of all is one that has published and can say whether there is a recession. */
const foremost = (indexes) =>
  d3.greatest(
    indexes,
    (index) => (index.trial ? 0 : 4) + (index.latest_vintage ? 2 : 0) + index.columns.some(isProbability),
  );

const superseded = ({ number, as_of }) =>
  h(
    "div",
    { class: "superseded" },
    warning(
      `This is vintage ${number}, as of ${long(as_of)}. `,
      link({ vintage: null }, {}, "Show the latest"),
    ),
  );

const noIndex = () =>
  heading(
    "There is no index yet.",
    "An analyst can ",
    link({ page: "new" }, {}, "make one here"),
    ".",
  );

const unpublished = ({ id }) =>
  heading(
    "This index has published nothing yet.",
    "An analyst can ",
    link({ page: "preview", index: id }, {}, "preview and publish it"),
    ". If it has run, an analyst will find any hold or draft under Releases.",
  );

const missing = (words, changes) => heading(words, link(changes, {}, "Show the latest reading"));

function failure(error) {
  if (error.status === 401) {
    const reason = api.key.get() ? sentence(error.message) : "This service is private.";
    api.key.forget();
    return signIn(reason);
  }
  if (!(error instanceof api.ApiError)) console.error(error);
  return [heading("This page could not be loaded.", sentence(error.message)), row(retry())];
}
