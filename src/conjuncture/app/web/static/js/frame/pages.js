// The pages. `name` is the link's `page`, and `build` takes what main.js loaded for it.

import { bulletin } from "../pages/bulletin.js";
import { causes } from "../pages/causes.js";
import { comparison } from "../pages/comparison.js";
import { definition } from "../pages/definition.js";
import { estimations } from "../pages/estimations.js";
import { founding } from "../pages/founding.js";
import { methodology } from "../pages/methodology.js";
import { outlook } from "../pages/outlook.js";
import { overview } from "../pages/overview.js";
import { preview } from "../pages/preview.js";
import { releases } from "../pages/releases.js";
import { review } from "../pages/review.js";
import { revisions } from "../pages/revisions.js";
import { series } from "../pages/series.js";
import { sessions } from "../pages/sessions.js";

export const PAGES = [
  { name: null, title: "Overview", build: overview },
  { name: "why", title: "Why it moved", build: causes },
  { name: "outlook", title: "Outlook", build: outlook },
  { name: "revisions", title: "Revisions", build: revisions },
  { name: "review", title: "Track record", build: review },
  { name: "bulletin", title: "Bulletin", build: bulletin, ofOneVintage: true },
  { name: "methodology", title: "Methodology", build: methodology },
  { name: "series", title: "Series", build: series, forAnalysts: true, ofAllIndexes: true },
  { name: "releases", title: "Releases", build: releases, forAnalysts: true, ofAllIndexes: true },
  { name: "estimations", title: "Estimations", build: estimations, forAnalysts: true },
  { name: "definition", title: "Definition", build: definition, forAnalysts: true },
  { name: "preview", title: "Preview", build: preview, forAnalysts: true },
  { name: "new", title: "New index", build: founding, forAnalysts: true, ofAllIndexes: true },
  {
    name: "side-by-side",
    title: "Side by side",
    build: comparison,
    forAnalysts: true,
    ofAllIndexes: true,
    hasNoTab: true,
  },
  {
    name: "sessions",
    title: "Sessions",
    build: sessions,
    forStaff: true,
    ofAllIndexes: true,
    hasNoTab: true,
  },
];

export const isAnalyst = (me) => ["analyst", "admin"].includes(me?.role);
