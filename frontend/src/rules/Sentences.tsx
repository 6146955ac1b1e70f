import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { ArmedButton } from "../card/ArmedButton";
import type { Action } from "../lib/action";
import { post } from "../lib/api";
import type { Effect, Terms } from "../lib/types";
import { Feedback } from "../ui/Elsewhere";
import { Failure } from "../ui/Notice";
import { Untrusted } from "../ui/Untrusted";

export interface Draft {
  effect: Effect;
  terms: Terms;
  elevation?: string;
}

export interface Preview {
  sentences?: string[];
  error?: Error;
  /** The sentences are those of the drafts as they are now. Nothing is saved until they are. */
  current: boolean;
}

/** Has the server put drafts into words. */
export function usePreview(drafts: Draft[]): Preview {
  const wanted = JSON.stringify(drafts);
  const [state, setState] = useState<Omit<Preview, "current"> & { of?: string }>({});
  useEffect(() => {
    let active = true;
    const previews = (JSON.parse(wanted) as Draft[]).map((draft) =>
      post<{ sentence: string }>("/owner/rules/preview", draft),
    );
    Promise.all(previews).then(
      (answers) => active && setState({ sentences: answers.map(({ sentence }) => sentence), of: wanted }),
      (error: Error) => active && setState({ error }),
    );
    return () => {
      active = false;
    };
  }, [wanted]);
  return { ...state, current: state.of === wanted };
}

export function Sentences({ preview }: { preview: Preview }): JSX.Element {
  return (
    <div class="stack" aria-live="polite">
      {preview.sentences?.map((sentence) => (
        <p class="sentence" key={sentence}>
          <Untrusted text={sentence} />
        </p>
      ))}
      <Failure error={preview.error} />
    </div>
  );
}

interface SaveProps {
  preview: Preview;
  action: Action;
  no: string;
  yes: string;
  onNo(): void;
  save(): Promise<unknown>;
}

export function SaveChoice({ preview, action, no, yes, onNo, save }: SaveProps): JSX.Element {
  return (
    <>
      <div class="choices">
        <button type="button" onClick={onNo}>
          {no}
        </button>
        <ArmedButton disabled={!preview.current || action.busy} onPress={() => action.run(save)}>
          {yes}
        </ArmedButton>
      </div>
      <Feedback action={action} />
    </>
  );
}
