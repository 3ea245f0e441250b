/** The gallery, from `www-assets/gallery/`: `lessons.json` lists the files and says what to notice in each. */

import index from "../../../www-assets/gallery/lessons.json";
import { toWork, type Work } from "../state/work";

export interface Example {
  /** Its file's name without the extension, which links use. */
  id: string;
  lesson: string;
  title: string;
  notice: string;
  work: Work;
}

const files = import.meta.glob<string>("../../../www-assets/gallery/*/*", {
  query: "?raw",
  import: "default",
  eager: true,
});

export const LESSONS: { title: string; examples: Example[] }[] = index.map(({ title: lesson, folder, examples }) => ({
  title: lesson,
  examples: examples.map(({ file, title, notice, ...settings }) => ({
    id: file.replace(/\.\w+$/, ""),
    ...{ lesson, title, notice },
    work: toWork({ ...settings, source: files[`../../../www-assets/gallery/${folder}/${file}`] }),
  })),
}));

export const EXAMPLES: Example[] = LESSONS.flatMap(({ examples }) => examples);

/** What a first visit opens on. */
export const WELCOME = EXAMPLES.find(({ id }) => id === "friendships") as Example;
