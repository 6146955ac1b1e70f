import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Status } from "./types";

export const StatusContext = createContext<Status | undefined>(undefined);

export function useStatus(): Status {
  const status = useContext(StatusContext);
  if (!status) throw new Error("useStatus needs a StatusContext");
  return status;
}
