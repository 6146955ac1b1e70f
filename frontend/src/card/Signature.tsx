import type { JSX } from "preact";
import type { Value } from "../lib/types";
import { Facts } from "./Facts";
import type { Headline } from "./Headline";
import type { Lead } from "./lead";
import { askerFacts, SmallPrint } from "./SecretUse";
import { Text } from "./Shown";
import { member, textOf } from "./value";

const nameLength = 80;

function named(detail: Value, field: string): string | undefined {
  const name = textOf(member(detail, field));
  return name && name.length > nameLength ? `${name.slice(0, nameLength)}…` : name;
}

function hostOf(detail: Value): Headline {
  if (!textOf(member(detail, "host_key"))) return { words: "at an unknown host" };
  const name = named(detail, "host");
  return name ? { words: "at", code: name } : { words: "at a host that is not in your known_hosts" };
}

function headlineOf(detail: Value): Headline {
  const signed = textOf(member(detail, "message")) ?? "";
  switch (textOf(member(detail, "purpose"))) {
    case "login":
      return { words: "Log in as", code: named(detail, "user"), rest: hostOf(detail) };
    case "git_commit":
      if (signed.startsWith("certificate version ")) return { words: "Sign a git push" };
      return { words: signed.startsWith("object ") ? "Sign a git tag" : "Sign a git commit" };
    case "other":
      return { words: "Sign data for", code: named(detail, "namespace") };
    default:
      return { words: "Sign unknown data" };
  }
}

function Signature({ detail }: { detail: Value }): JSX.Element {
  const text = (name: string): string | undefined => textOf(member(detail, name));
  const signed = text("message") ?? "";
  // A commit has its headers, an empty line, and then its message.
  const end = text("purpose") === "git_commit" ? signed.indexOf("\n\n") : -1;
  const [headers, message] = end < 0 ? ["", signed] : [signed.slice(0, end), signed.slice(end + 2).trimEnd()];
  return (
    <>
      {message && (
        <section>
          <h3>{headers ? "Its message" : "The text to be signed"}</h3>
          <Text text={message} block />
        </section>
      )}
      <Facts of={askerFacts(detail)} />
      <SmallPrint facts={{ "Also signed": headers, "Host's key": text("host_key"), "Your key": text("fingerprint") }} />
    </>
  );
}

/** Tells a signature with one of the owner's SSH keys. */
export function signatureLead(detail: Value): Lead {
  return { headline: headlineOf(detail), body: <Signature detail={detail} />, parts: detail.children ?? [] };
}
