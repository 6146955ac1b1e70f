import { useState } from "preact/hooks";
import { ApiError, openInBrowser } from "./api";
import { refresh } from "./live";
import { usePath } from "./route";

export interface Action {
  busy: boolean;
  error?: Error;
  /** Where the action goes on, if it needs a passkey and this is the window. */
  link?: string;
  run(work: () => Promise<unknown>): Promise<void>;
}

/** Runs what a button does, keeps its outcome for display, and refreshes the views afterwards. */
export function useAction(browserPath?: string): Action {
  const path = usePath();
  const [state, setState] = useState<Omit<Action, "run">>({ busy: false });
  const handOver = async (error: unknown): Promise<{ link: string }> => {
    if (error instanceof ApiError && error.code === "browser_required")
      return { link: await openInBrowser(browserPath ?? path) };
    throw error;
  };
  return {
    ...state,
    async run(work) {
      setState({ busy: true });
      const outcome = await work()
        .then(() => ({}), handOver)
        .catch((error: Error) => ({ error }));
      setState({ busy: false, ...outcome });
      refresh();
    },
  };
}
