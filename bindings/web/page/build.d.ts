/** What `bundle.js` puts into the page. */
declare const BUILD: {
  workerSource: string;
  moduleFile: string;
  /** Each domain with the problems that name it. */
  examples: { name: string; text: string; problems: { name: string; text: string }[] }[];
};
