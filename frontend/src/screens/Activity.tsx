import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { desktop } from "../lib/desktop";
import { Downloads, type Offer } from "../ui/Download";
import { Choice, Field } from "../ui/Field";
import { Log, usePages } from "./Log";
import { Today } from "./Today";

const selections: [string, string][] = [
  ["", "Decisions and changes"],
  ["silent", "What passed silently"],
  ["asked", "What asked you"],
  ["all", "Every step"],
];

const exports: Offer[] = [
  { label: "Export all as JSON Lines", what: "jsonl", fileName: "assent-activity.jsonl" },
  { label: "Export all as CSV", what: "csv", fileName: "assent-activity.csv" },
];

type Search = Record<"words" | "show", string>;

/** Keeps the search in the address, so that Back returns to it. */
function useSearch(): [Search, (search: Search) => void] {
  const [search, setSearch] = useState(() => {
    const given = new URLSearchParams(location.search);
    return { words: given.get("words") ?? "", show: given.get("show") ?? "" };
  });
  const change = (next: Search): void => {
    setSearch(next);
    const query = String(new URLSearchParams(Object.entries(next).filter(([, value]) => value)));
    if (!desktop) history.replaceState(null, "", query ? `?${query}` : location.pathname);
  };
  return [search, change];
}

export function Activity(): JSX.Element {
  const [{ words, show }, setSearch] = useSearch();
  const pages = usePages({ words, show });
  return (
    <>
      <Today />
      <div class="columns search">
        <Field
          bare
          label="Search the log"
          type="search"
          placeholder="Search commands, files, projects, agents"
          value={words}
          onChange={(words) => setSearch({ words, show })}
        />
        <Choice bare label="Show" value={show} options={selections} onChange={(show) => setSearch({ words, show })} />
      </div>
      <Log pages={pages} words={words} empty={words || show ? "Nothing matches." : "Nothing has happened yet."} />
      <Downloads offers={exports} />
    </>
  );
}
