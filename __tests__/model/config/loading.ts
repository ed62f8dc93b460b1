import { loadConfig } from "../../../model/config/load";
import { tempFolder } from "../../support/files";

/** Loads a folder of these files. The config's `source` is left out, since it holds the folder's name. */
export async function load(files, named = undefined) {
  const { source, ...config } = (await loadConfig(named, tempFolder(files))).config;
  return config;
}

/** The messages that a folder of these files is refused with. */
export async function refusalOf(files, named = undefined) {
  const folder = tempFolder(files);
  try {
    await loadConfig(named, folder);
    return [];
  } catch (error) {
    if (!error.problems) throw error;
    return error.problems.map((problem) => problem.replaceAll(`${folder}/`, ""));
  }
}
