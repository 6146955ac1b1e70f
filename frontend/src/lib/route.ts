import { useEffect, useState } from "preact/hooks";
import { desktop } from "./desktop";

let current = location.pathname;
const listeners = new Set<(path: string) => void>();

function show(path: string): void {
  current = path;
  for (const listener of listeners) listener(path);
}

addEventListener("popstate", () => show(location.pathname));

export function navigate(path: string): void {
  if (path === current) return;
  // The window keeps its address, since only the page at / gets the desktop runtime.
  if (!desktop) history.pushState(null, "", path);
  show(path);
  scrollTo(0, 0);
}

export function usePath(): string {
  const [path, setPath] = useState(current);
  useEffect(() => {
    listeners.add(setPath);
    return () => listeners.delete(setPath);
  }, []);
  return path;
}

/** Returns the address's fragment, and takes it out of the address bar and the browser's history. */
export function takeFragment(): string {
  const fragment = location.hash.slice(1);
  if (fragment) history.replaceState(null, "", location.pathname);
  return fragment;
}
