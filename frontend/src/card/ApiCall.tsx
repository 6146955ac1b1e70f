import type { JSX } from "preact";
import type { Value } from "../lib/types";
import { depthOf, indented, tokensOf, treeOf } from "./json";
import type { Lead } from "./lead";
import { askerFacts, SmallPrint } from "./SecretUse";
import { Fields, Shown, Text } from "./Shown";
import { member, textOf } from "./value";

/** A longer address would push its warnings out of sight if it were the heading. */
const headingLength = 160;
/** JSON with more tokens, or more levels, reads better as indented text than as a table. */
const [tableTokens, tableDepth] = [160, 4];
const tablePairs = 40;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll("+", " "));
  } catch {
    return text;
  }
}

/** A query or a form, pair by pair. */
function Pairs({ encoded }: { encoded: string }): JSX.Element {
  const pairs = encoded.split("&");
  if (pairs.length > tablePairs) return <Text text={pairs.join("\n&")} block />;
  const children = pairs.map((pair): Value => {
    const [name = "", ...value] = pair.split("=");
    return { name: decoded(name), kind: "string", text: decoded(value.join("=")) };
  });
  return (
    <div class="table sent">
      <Fields of={{ kind: "object", children }} verbatim />
    </div>
  );
}

function sizeInWords(bytes: number): string {
  const [size, unit] = bytes >= 1e9 ? [1e9, "GB"] : bytes >= 1e6 ? [1e6, "MB"] : [1e3, "kB"];
  return bytes < 1e3 ? `${bytes} ${bytes === 1 ? "byte" : "bytes"}` : `${(bytes / size).toFixed(1)} ${unit}`;
}

function Body({ detail }: { detail: Value }): JSX.Element {
  const text = textOf(member(detail, "body"));
  const size = sizeInWords(Number(member(detail, "body_bytes")?.text ?? 0));
  if (!text && member(detail, "git")) return <p>{size} of git's data</p>;
  if (!text) return <p>{size}, not shown because it is not text or is too large</p>;
  const type = textOf(member(member(detail, "headers"), "content-type")) ?? "";
  const json = tokensOf(text);
  if (!json) {
    const isForm = /^application\/x-www-form-urlencoded\b/i.test(type) && /^[^=\s]+=/.test(text);
    return isForm ? <Pairs encoded={text} /> : <Text text={text} block />;
  }
  if (json.length > tableTokens || depthOf(json) > tableDepth) return <Text text={indented(json)} block />;
  return (
    <div class="table sent">
      <Shown value={treeOf(json)} verbatim />
    </div>
  );
}

interface Props {
  detail: Value;
  /** These two are set if the heading does not say them plainly. */
  address?: string;
  query?: string;
}

function ApiCall({ detail, address, query }: Props): JSX.Element {
  const headers = member(detail, "headers")?.children ?? [];
  // The lines above say what git's own messages do.
  const isGitMessage = headers.some(({ text }) => /^application\/x-git-\w+-pack-request$/.test(text ?? ""));
  const body = member(detail, "body_sha256") ?? member(detail, "body");
  return (
    <>
      {address && (
        <section>
          <h3>Address</h3>
          <Text text={address} block />
        </section>
      )}
      {query && (
        <section>
          <h3>Query</h3>
          <Pairs encoded={query} />
        </section>
      )}
      {body && isGitMessage && member(detail, "body") ? (
        <details>
          <summary>What git sends</summary>
          <Body detail={detail} />
        </details>
      ) : (
        body && (
          <section>
            <h3>Body</h3>
            <Body detail={detail} />
          </section>
        )
      )}
      <SmallPrint
        facts={{ ...askerFacts(detail), Headers: headers.map(({ name, text }) => `${name}: ${text ?? ""}`).join("\n") }}
      />
    </>
  );
}

/** Tells an HTTP request that would carry one of the owner's keys. */
export function apiCallLead(detail: Value): Lead {
  const [method, origin, path, query] = ["method", "origin", "path", "query"].map((name) =>
    textOf(member(detail, name)),
  );
  const address = `${origin}${path}`;
  const url = query ? `${address}?${query}` : address;
  const isWhole = url.length <= headingLength && !query?.includes("%");
  const heading = isWhole ? url : `${(query ? `${address}?` : address).slice(0, headingLength)}…`;
  const isQueryPlain = isWhole && !/[+&]/.test(query ?? "");
  return {
    headline: { words: method, code: heading, isAddress: true },
    brief: { words: method, code: heading.replace(/^https:\/\//, "") },
    body: (
      <ApiCall
        detail={detail}
        address={address.length > headingLength ? address : undefined}
        query={isQueryPlain ? undefined : query}
      />
    ),
    parts: detail.children ?? [],
  };
}
