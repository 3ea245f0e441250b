import { decode, inspect } from "liftlab";
import { FORMATS, solverOptions, toWork, type Work } from "../state/work";
import { download } from "../ui/controls";

/** The solver's own limit, checked here so that a huge file is not read first. */
const MOST_BYTES = 64 << 20;

const isEvidence = (file: File): boolean => /\.db$/i.test(file.name);

async function read(file: File): Promise<string> {
  if (file.size > MOST_BYTES) throw new Error(`it is larger than ${MOST_BYTES >> 20} MiB`);
  return decode(new Uint8Array(await file.arrayBuffer()));
}

/** A model, its evidence (`.db`), or both. Evidence alone joins the work that is open. */
export async function openFiles(files: File[], current: Work): Promise<{ work: Work; fileName?: string }> {
  const model = files.find((file) => !isEvidence(file));
  const database = files.find(isEvidence);
  const evidence = database ? await read(database) : "";
  if (!model) return { work: toWork({ ...current, evidence }) };

  const work = toWork({ source: await read(model), evidence });
  // The extension is remembered, as a language, only where the text alone would be taken for another.
  const format = (fileName?: string) =>
    inspect(work.source, { evidence, fileName }).then(
      (inspection) => inspection.format,
      () => null,
    );
  const extension = model.name.split(".").at(-1)?.toLowerCase();
  const suggested = Object.entries(FORMATS).find(
    ([, each]) => each.extension === extension && extension !== "mln",
  )?.[0];
  const named = (await format(model.name)) ?? suggested;
  return { work: named === (await format()) ? work : toWork({ ...work, format: named }), fileName: model.name };
}

export async function saveFiles(work: Work, fileName: string | undefined, stem: string): Promise<void> {
  const format = work.format ?? (await inspect(work.source, solverOptions(work)).catch(() => null))?.format ?? "fol";
  const name = fileName ?? `${stem}.${FORMATS[format].extension}`;
  download(name, work.source);
  if (work.evidence.trim()) download(`${name.replace(/\.\w+$/, "")}.db`, work.evidence);
}
