import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Status } from "./types";

export const StatusContext = createContext<Status | undefined>(undefined);

export function useStatus(): Status {
  const status = useContext(StatusContext);
  if (!status) throw new Error("useStatus needs a StatusContext");
  return status;
}

/** True in the window of an owner who has a passkey, where whatever widens access goes on in the browser. */
export function useWideningNeedsBrowser(): boolean {
  const { surface, mode } = useStatus();
  return surface === "window" && mode === "passkey";
}
