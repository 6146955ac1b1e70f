/** Returns the last part of a project's folder. */
export function projectName(folder: string): string {
  return folder.split(/[/\\]/).filter(Boolean).at(-1) ?? folder;
}

const pages = "/rules/";

/** Returns the address of a rule's page. The dot in an id, which follows its holder, becomes a slash. */
export function rulePath(id: string): string {
  return pages + id.replace(".", "/");
}

export function ruleIdOf(path: string): string {
  return path.slice(pages.length).replace("/", ".");
}
